import { UserError } from '../../system/errors';

/** Checks a piece of JSON, and gives it its type. Fields that a shape does not name may be anything. */
export type Shape<T> = (value: unknown) => value is T;
export type Shaped<S> = S extends Shape<infer T> ? T : never;

export const text: Shape<string> = (value) => typeof value === 'string';
export const number: Shape<number> = (value) => typeof value === 'number';
export const boolean: Shape<boolean> = (value) => typeof value === 'boolean';

export function optional<T>(shape: Shape<T>): Shape<T | undefined> {
  return (value) => value === undefined || shape(value);
}

export function list<T>(shape: Shape<T>): Shape<T[]> {
  return (value) => Array.isArray(value) && value.every(shape);
}

export function map<T>(shape: Shape<T>): Shape<Record<string, T>> {
  return (value): value is Record<string, T> => isObject(value) && Object.values(value).every(shape);
}

export function fields<Fields extends Record<string, Shape<unknown>>>(
  shapes: Fields,
): Shape<{ [Name in keyof Fields]: Shaped<Fields[Name]> }> {
  return (value): value is never =>
    isObject(value) && Object.entries(shapes).every(([name, fits]) => fits(value[name]));
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** An answer of another shape is an error, so that a missing field never reads as "not primary" or "no clients". */
export function parseAnswer<T>(output: string, shape: Shape<T>, command: string): T {
  try {
    const value: unknown = JSON.parse(output);
    if (shape(value)) return value;
  } catch {
    // Reported below, like any other wrong shape.
  }
  throw new UserError(`${command} gave an answer that football does not understand: ${output.trim().slice(0, 200)}`);
}
