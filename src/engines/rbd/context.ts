import type { EngineContext } from '../context';
import type { RbdTable } from './definition';

export type RbdContext = EngineContext<RbdTable>;
