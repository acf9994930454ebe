import { readFileSync } from 'node:fs';
import { transportOptions } from '../../plugins/mail/smtp';
import { certificate, drained, mailServer, untilOutbox } from '../notify/servers';
import { gate, screenerLab } from '../support/screener';
import { until } from '../support/until';

const TEAM = 'team@example.org';
const PHONE = 'on-call@sms.example.org';

test.concurrent('a failure is mailed once, with why, what to type and a clean tail; the SMS has no log', async () => {
  const [lab, server] = [screenerLab(), await mailServer()];
  lab.write('.mars/plugins/screener-email.txt', Buffer.from('\ufeffFür alle\r\n', 'utf16le'));
  lab.write('.mars/plugins/screener-email-failed.txt', Buffer.from('Störung\n', 'latin1'));
  lab.write('.mars/plugins/screener-email-done.txt', 'not this one\n');
  lab.write('.mars/plugins/screener-sms.txt', Buffer.concat([Buffer.from('Köln'), Buffer.from([0xe9])]));
  lab.write(
    'job',
    `seq -f line%g 500; printf '\\e[31mred\\e[0m\\n10%%\\r99%%\\n'; echo 'FAILURE (status=3): pool full'; exit 3`,
  );
  const recipients = [`--email_failed=${TEAM}`, `--email_errors=${TEAM}`, `--sms_failed=${PHONE}`];
  await lab.ok(...server.options(), ...recipients, '--title=move 7', 'start', 'j1', 'bash job');
  await server.received(2);
  await drained(lab);
  await lab.ok('cron');

  expect(server.mails.map(({ subject }) => subject)).toEqual(Array(2).fill('SCREENER failed move 7 (j1)'));
  const [{ body }] = server.to(TEAM);
  expect(body).toMatch(/^Für alle\n\nStörung\n\nThe session j1 has failed \(exit code 3\): pool full\./);
  expect(body).toContain(`screener --logdir=${lab.logdir} restart j1`);
  expect(body).toContain('line500\nred\n99%\nFAILURE');
  expect(body).not.toMatch(/line400|\x1b/);
  expect(server.to(PHONE)[0].body).toBe('Köln\ufffd\nThe session j1 has failed (exit code 3): pool full.\n');
});

test.concurrent('mail arrives once the server is back, also across the death of the supervisor', async () => {
  const [lab, server] = [screenerLab(), await mailServer()];
  await server.stop();
  await lab.ok(...server.options(), `--email_failed=${TEAM}`, 'start', 'j1', 'exit 1');
  await untilOutbox(lab, ([entry]) => entry?.tries >= 2 && entry.error.includes('ECONNREFUSED'));
  expect((await lab.ok('list')).stderr).toContain('1 notification could not be delivered; see "screener outbox"');
  const findings = JSON.parse((await lab.run('doctor', '--json')).stdout);
  expect(findings.find(({ subject }) => subject === 'notifications')).toMatchObject({ level: 'warning' });

  process.kill((await lab.json('supervisor', 'status')).pid, 'SIGKILL');
  await lab.ok('supervisor', 'stop');
  await server.start();
  await lab.ok('cron');
  await server.received(1);
  await drained(lab);
  expect(server.mails.map(({ subject }) => subject)).toEqual(['SCREENER failed j1 (j1)']);
  expect((await lab.ok('list')).stderr).toBe('');
});

test.concurrent('a title with a newline adds no header, and email_logfiles=0 leaves the log out', async () => {
  const [lab, server] = [screenerLab(), await mailServer()];
  const title = '--title=x\r\nBcc: other@example.org\nX-Added: 1';
  await lab.ok(...server.options(), `--email_done=${TEAM}`, '--email_logfiles=0', title, 'start', 'j1', 'seq 77 77');
  const [mail] = await server.received(1);
  expect(mail.to).toEqual([TEAM]);
  expect(mail.subject).toBe('SCREENER done x Bcc: other@example.org X-Added: 1 (j1)');
  expect(Object.keys(mail.headers)).toEqual(expect.not.arrayContaining(['bcc', 'x-added']));
  expect(mail.body).not.toMatch(/^77$/m);
});

test.concurrent('each recipient has their own fate, and a refusal for good lets the supervisor leave', async () => {
  const [lab, server] = [screenerLab(), await mailServer()];
  server.refuse = { 'gone@example.org': 550, 'lost@example.org': 550, 'busy@example.org': 451 };
  const all = `--email_failed=gone@example.org, lost@example.org,busy@example.org ${TEAM}`;
  await lab.ok(...server.options(), all, 'start', 'j1', 'exit 1');
  await untilOutbox(lab, (entries) => entries.length === 3 && entries[2].tries >= 2);
  delete server.refuse['busy@example.org'];
  await server.received(2);
  await until(async () => (await lab.json('supervisor', 'status')).pid === null);
  const [gone, lost] = await lab.json('outbox');
  expect(gone).toMatchObject({ state: 'failed', tries: 1, id: 'j1', event: 'failed', recipient: 'gone@example.org' });
  expect((await lab.ok('outbox')).stdout).toMatch(/failed j1, email to gone@example.org: given up <.*550/);

  await lab.ok('outbox', 'drop', String(lost.number));
  expect((await lab.run('outbox', 'retry')).status).toBe(1);
  server.refuse = {};
  await lab.ok('outbox', 'retry');
  expect(server.mails.flatMap(({ to }) => to).sort()).toEqual(['busy@example.org', 'gone@example.org', TEAM]);
});

test.concurrent('email_cmd gets the subject and all addresses in one call, and no line that is a command', async () => {
  const lab = screenerLab();
  lab.write('bin/mailer', '#!/bin/bash\n{ printf "[%s]" "$@"; echo; cat; echo END; } >> ~/mail', { mode: 0o755 });
  lab.write('.mars/confs/screener-mail.conf', `email_cmd='mailer -S "a b"'\nemail_waiting='${TEAM} root'\n`);
  await lab.ok("--title=$(touch x) 'y'", 'start', 'j1', `printf '~!id\\n.\\n'; ${gate('waiting', 'cut over?')}`);
  const read = () => readFileSync(lab.path('mail'), 'utf8');
  await until(() => read().endsWith('END\n'));
  expect(read().split('\n')[0]).toBe(`[-S][a b][-s][SCREENER waiting $(touch x) 'y' (j1)][${TEAM}][root]`);
  expect(read()).toContain('continue j1');
  expect(read()).toContain('\n ~!id\n .\n');
});

describe('notify --test', () => {
  const onAuth = ({ username, password }, _, done) =>
    password === 'right' ? done(null, { user: username }) : done(new Error('bad login'));
  const probe = (lab, server, ...more) =>
    lab.run(...server.options(), `--email_done=${TEAM}`, ...more, 'notify', '--test');

  test.concurrent.each([
    ['starttls', {}],
    ['tls', { secure: true }],
  ])('logs in over %s, to a server that the CA vouches for', async (mode, options) => {
    const [lab, server] = [screenerLab(), await mailServer({ ...options, authOptional: false, onAuth })];
    const login = [
      `--smtp_tls=${mode}`,
      '--smtp_user=ops',
      `--smtp_password_file=${lab.write('pw', '\ufeffright\r\n')}`,
    ];
    expect(await probe(lab, server, ...login)).toMatchObject({ status: 1, stdout: expect.stringContaining('smtp_ca') });
    expect(await probe(lab, server, ...login, `--smtp_ca=${certificate().path}`)).toMatchObject({
      status: 0,
      stdout: `sent    email to ${TEAM}\n`,
    });
    expect(server.mails).toMatchObject([
      { secure: true, user: 'ops', body: expect.stringContaining('You hear of: done') },
    ]);
  });

  test.concurrent('fails on a wrong password without showing it, on missing encryption, and with nobody to tell', async () => {
    const [lab, server] = [screenerLab(), await mailServer({ onAuth })];
    const wrong = await probe(lab, server, '--smtp_user=ops', '--smtp_password=hunter2', '--json');
    expect(JSON.parse(wrong.stdout)).toEqual([
      { plugin: 'email', recipient: TEAM, ok: false, error: expect.stringContaining('bad login') },
    ]);
    expect((await lab.ok('--smtp_password=hunter2', 'config')).stdout + wrong.stdout).not.toContain('hunter2');
    const plain = await mailServer({ disabledCommands: ['STARTTLS'] });
    expect((await probe(lab, plain, '--smtp_tls=starttls')).status).toBe(1);
    expect([...server.mails, ...plain.mails]).toEqual([]);
    expect(await lab.run('notify', '--test')).toMatchObject({ status: 1, stderr: expect.stringContaining('Nobody') });
  });
});

test('a password leaves this machine only encrypted, to a server whose certificate holds', () => {
  const settings = { smtp_host: 'mail.example.org', smtp_port: 0, smtp_tls: 'auto', smtp_ca: '', smtp_user: '' };
  expect(transportOptions(settings)).toMatchObject({ port: 25, requireTLS: false, auth: undefined });
  expect(transportOptions({ ...settings, smtp_user: 'ops', smtp_password: 'x' })).toMatchObject({
    port: 587,
    requireTLS: true,
    tls: { rejectUnauthorized: true },
  });
  expect(transportOptions({ ...settings, smtp_port: 465 })).toMatchObject({ secure: true });
});
