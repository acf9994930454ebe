import { UserError } from '../../system/errors';
import type { Role } from '../engine';

/** What one host says about the resource. */
export type Replica = { kind: 'absent'; moduleLoaded: boolean } | Member;

export interface Member {
  kind: 'member';
  moduleLoaded: boolean;
  diskstate: string;
  replstate: string;
  primary: boolean;
  splitBrain: boolean;
  emergency: boolean;
  size: number;
  syncRest: number;
  workRest: number;
}

/** The views that `parseReplica` needs. */
export const VIEWS = [
  'diskstate',
  'replstate',
  'is-primary',
  'is-split-brain',
  'is-emergency',
  'resource-size',
  'sync-rest',
  'work-rest',
] as const;

export type Answers = Readonly<Record<(typeof VIEWS)[number], string>>;

const WORKING = /^(UpToDate|InConsistent|(OutDated|WriteBack|Recovery|IncompleteLog)(\[.*\])?)$/;
const SWITCHED_OFF = /^(Detached|Detaching|NoAttach)$/;
const BROKEN = /^(DISK_ERROR=.*|NotPresent|Orphan|EmergencyMode|DefectiveLog(\[.*\])?)$/s;

export function parseReplica(host: string, answers: Answers): Replica {
  const puzzled = (view: keyof Answers): UserError =>
    new UserError(`marsadm view-${view} on ${host} answers ${JSON.stringify(answers[view])}, which is not understood.`);
  const flag = (view: keyof Answers): boolean => {
    // marsadm prints nothing for a state that was never set.
    if (!/^[01]?$/.test(answers[view])) throw puzzled(view);
    return answers[view] === '1';
  };
  const bytes = (view: keyof Answers): number => {
    if (!/^\d+$/.test(answers[view])) throw puzzled(view);
    return Number(answers[view]);
  };
  const { diskstate, replstate } = answers;
  const moduleLoaded = replstate !== 'ModuleNotLoaded';
  if (diskstate === 'NotJoined') return { kind: 'absent', moduleLoaded };
  if (![WORKING, SWITCHED_OFF, BROKEN].some((states) => states.test(diskstate))) throw puzzled('diskstate');
  return {
    kind: 'member',
    moduleLoaded,
    diskstate,
    replstate,
    primary: flag('is-primary'),
    splitBrain: flag('is-split-brain'),
    emergency: flag('is-emergency'),
    size: bytes('resource-size'),
    syncRest: bytes('sync-rest'),
    workRest: bytes('work-rest'),
  };
}

export function roleOf(replica: Replica): Role {
  // Without the module nothing is served, and the other views only repeat what was true before.
  if (!replica.moduleLoaded) return 'unreachable';
  if (replica.kind === 'absent') return 'absent';
  if (replica.primary) return 'primary';
  return replica.splitBrain ? 'diverged' : 'secondary';
}

/** What no waiting will mend, as the end of a sentence about the replica. */
export function ailment(replica: Member): string | undefined {
  if (!replica.moduleLoaded) return 'has no mars kernel module loaded';
  if (replica.splitBrain) return 'is in a split brain; "football resync" resolves one';
  if (replica.emergency) return 'is in emergency mode, as /mars is full';
  if (BROKEN.test(replica.diskstate)) return `is ${replica.diskstate}`;
  return undefined;
}

export function isSwitchedOff(replica: Member): boolean {
  return SWITCHED_OFF.test(replica.diskstate);
}

/** A sync at 100 % proves nothing: only this state says that every log is fetched and replayed. */
export function isUpToDate(replica: Member): boolean {
  return replica.diskstate === 'UpToDate' && replica.syncRest === 0 && replica.workRest === 0;
}

export function describe(replica: Replica): string {
  if (replica.kind === 'member') return `${replica.diskstate}, ${replica.replstate}`;
  return replica.moduleLoaded ? 'NotJoined' : 'ModuleNotLoaded';
}
