// An engine plugin that moves one file, such as a disk image, from one directory to another.
//   football migrate vm.img /new/images --source=/old/images --engine=examples/engine-plugin/football-file.js
// In a plugin folder, such as ~/.mars/plugins, it answers to --engine=file.
const { existsSync } = require('node:fs');
const { resolve } = require('node:path');

exports.name = 'file';
exports.abilities = ['failback'];
exports.variables = {
  file_sparse: { help: "cp's --sparse: auto, always or never.", default: 'auto', parse: (text) => text },
};

exports.createEngine = ({ resource, values, memo, run }) => {
  const file = (site) => resolve(site.name, resource);
  const role = (site) => (existsSync(file(site)) ? 'copy' : 'absent');
  const long = { seconds: Infinity };
  const checksum = async (site) => (await run.read(['sha256sum', '--zero', file(site)], long)).stdout.slice(0, 64);

  // The rename keeps a kill from leaving half a file under the real name.
  async function copy({ from, to }) {
    await run.change(['cp', '--archive', `--sparse=${values.file_sparse}`, file(from), `${file(to)}.part`], long);
    await run.change(['sync', `${file(to)}.part`], long);
    await run.change(['mv', '--no-target-directory', `${file(to)}.part`, file(to)]);
  }

  return {
    async check({ from, to }) {
      for (const path of [file(from), to.name]) if (!existsSync(path)) throw new Error(`${path} does not exist.`);
      if (existsSync(file(to)) && !memo.get('begun')) throw new Error(`${file(to)} is in the way.`);
    },
    status: async ({ from, to }) => ({ from: role(from), to: role(to) }),
    prepare: async () => memo.set('begun', true),
    // Nothing is copied ahead, so the whole file goes in the downtime.
    catchUp: async () => ({ caughtUp: true, downtimeSeconds: null, detail: '' }),
    finalSync: copy,
    async verify({ from, to }) {
      const sum = await checksum(from);
      if (sum !== (await checksum(to))) throw new Error(`${file(to)} differs. Does stop_cmd stop every writer?`);
      memo.set('verified', sum);
    },
    // A file has no roles: the hooks decide which one is used.
    async switchOver() {},
    async undoSwitch() {},
    async checkCleanup({ from }) {
      if ((await checksum(from)) !== memo.get('verified')) throw new Error(`${file(from)} has changed since.`);
    },
    cleanup: ({ from }) => run.change(['rm', '--force', file(from)]),
  };
};
