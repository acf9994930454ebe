import { boolean, fields, list, number, optional, type Shaped, text } from '../ceph/shape';

export const infoShape = fields({
  id: optional(text),
  size: number,
  object_size: number,
  features: optional(list(text)),
  data_pool: optional(text),
  parent: optional(fields({ pool: text, pool_namespace: optional(text), image: text })),
  mirroring: optional(
    fields({ state: text, mode: optional(text), global_id: optional(text), primary: optional(boolean) }),
  ),
});

export const snapshotsShape = list(
  fields({
    id: number,
    name: text,
    timestamp: text,
    namespace: fields({
      type: text,
      state: optional(text),
      complete: optional(boolean),
      primary_snap_id: optional(number),
      last_copied_object_number: optional(number),
    }),
  }),
);

export const journalShape = fields({
  registered_clients: list(
    fields({
      id: text,
      state: text,
      commit_position: fields({ object_positions: list(fields({ tag_tid: number, entry_tid: number })) }),
    }),
  ),
});

export type Info = Shaped<typeof infoShape>;
export type Snapshot = Shaped<typeof snapshotsShape>[number];
export type Journal = Shaped<typeof journalShape>;
export type Mode = 'snapshot' | 'journal';

export function isMirrored(info: Info): boolean {
  return info.mirroring !== undefined && info.mirroring.state !== 'disabled';
}

/** An image that is not mirrored takes writes as a primary does. */
export function isWritable(info: Info): boolean {
  return !isMirrored(info) || info.mirroring?.primary === true;
}

/** Two copies of one mirrored image, as opposed to two images of one name. */
export function areCopies(one: Info, other: Info): boolean {
  const id = one.mirroring?.global_id;
  return isMirrored(one) && isMirrored(other) && Boolean(id) && id === other.mirroring?.global_id;
}
