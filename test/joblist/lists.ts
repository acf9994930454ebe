import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseValues } from '../../src/config/load';
import { asCount, asFlag, asText } from '../../src/config/variable';
import { parseJobList, readJobList } from '../../src/joblist/job-list';
import { joblistVariables } from '../../src/joblist/variables';
import { scratch } from '../support/scratch';

const variables = {
  source: { parse: asText },
  engine: { parse: asText },
  retries: { parse: asCount },
  token: { parse: asText, secret: true },
  force: { parse: asFlag, explicit: true },
  screener_logdir: { parse: asText, aliases: ['logdir'] },
};

function options({ template, ...texts }) {
  return {
    values: parseValues(joblistVariables, texts),
    template,
    football: { words: ['football'], variables: () => variables },
  };
}

/** `settings` holds variables as text, and `template` for --command. */
export const listOf = (text, settings = {}) => parseJobList(text, 'jobs.csv', options(settings));

export const commandsOf = (text, settings = {}) => listOf(text, settings).jobs.map(({ id, command }) => [id, command]);

export function readSaved(bytes, settings = {}) {
  const path = join(scratch(), 'jobs.csv');
  writeFileSync(path, bytes);
  return readJobList(path, options(settings));
}

export const readPath = (path) => readJobList(path, options({}));
