export const MAX_BYTES = 64 * 1024 * 1024;
export const MAX_ROWS = 100_000;
/** Blank ones included; a whole worksheet has 1,048,576. */
export const MAX_LINES = 2_000_000;
export const MAX_COLUMNS = 1000;
export const MAX_ROW_LENGTH = 1024 * 1024;
/** Linux passes no single argument of more than 128 KiB, and a command is one. */
export const MAX_CELL_BYTES = 64 * 1024;
