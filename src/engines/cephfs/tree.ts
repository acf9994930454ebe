import type { Visit } from '../directory/listing';
import { LocalTree } from '../directory/local-tree';
import { type TreePath, typeOf } from '../directory/stamp';

/** In CephFS a directory's size is that of all below it, and comes seconds late. That would look like a write. */
export class CephTree extends LocalTree {
  override list(visit: Visit): Promise<void> {
    return super.list(withoutDirectorySizes(visit));
  }

  override stat(paths: readonly TreePath[], visit: Visit): Promise<void> {
    return super.stat(paths, withoutDirectorySizes(visit));
  }
}

function withoutDirectorySizes(visit: Visit): Visit {
  // The size is a stamp's sixth field.
  return (path, stamp) => visit(path, typeOf(stamp) === 'd' ? stamp.split(' ').with(5, '0').join(' ') : stamp);
}
