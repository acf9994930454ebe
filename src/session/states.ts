export const GATE_MODES = ['waiting', 'delayed', 'condition'] as const;
export const LIVE_STATES = ['running', ...GATE_MODES] as const;
export const ERROR_STATES = ['critical', 'serious', 'interrupted', 'illegal', 'timeouted', 'failed'] as const;
export const END_STATES = [...ERROR_STATES, 'done'] as const;
export const STATES = ['queued', ...LIVE_STATES, ...END_STATES] as const;

export type GateMode = (typeof GATE_MODES)[number];
export type LiveState = (typeof LIVE_STATES)[number];
export type ErrorState = (typeof ERROR_STATES)[number];
export type EndState = (typeof END_STATES)[number];
export type State = (typeof STATES)[number];

function memberOf<Member extends string>(members: readonly Member[]): (text: string) => text is Member {
  return (text): text is Member => members.includes(text as Member);
}

export const isGateMode = memberOf(GATE_MODES);
export const isLiveState = memberOf(LIVE_STATES);
export const isErrorState = memberOf(ERROR_STATES);
export const isEndState = memberOf(END_STATES);
export const isState = memberOf(STATES);
