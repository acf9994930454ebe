import { fields, map, number, parseAnswer, text } from '../ceph/shape';
import type { Image } from './image';

/** What the limits were before, empty for none. It lives in the image, so it reaches every site that the limits do. */
const SAVED_KEY = 'football.qos';
const savedShape = fields({ version: (value): value is 1 => number(value) && value === 1, before: map(text) });

export async function applyLimits(image: Image, limits: Readonly<Record<string, string>>): Promise<void> {
  if (Object.keys(limits).length === 0) return;
  const metadata = await image.metadata();
  const present = Object.fromEntries(Object.keys(limits).map((name) => [name, metadata[`conf_${name}`] ?? '']));
  const before = { ...present, ...savedLimits(image, metadata) };
  await image.change('image-meta set', SAVED_KEY, JSON.stringify({ version: 1, before }));
  for (const [name, value] of Object.entries(limits)) {
    if (present[name] !== value) await image.change('config image set', name, value);
  }
}

/** Only a primary can be changed; its replica follows. Says whether there was anything to take off. */
export async function restoreLimits(image: Image): Promise<boolean> {
  const metadata = await image.metadata();
  const before = savedLimits(image, metadata);
  if (!before) return false;
  for (const [name, value] of Object.entries(before)) {
    if (value !== '') await image.change('config image set', name, value);
    else if (`conf_${name}` in metadata) await image.change('config image remove', name);
  }
  await image.change('image-meta remove', SAVED_KEY);
  return true;
}

function savedLimits(image: Image, metadata: Record<string, string>): Record<string, string> | undefined {
  const saved = metadata[SAVED_KEY];
  return saved === undefined ? undefined : parseAnswer(saved, savedShape, `The entry ${SAVED_KEY} of ${image}`).before;
}
