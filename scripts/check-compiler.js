// Says why the package cannot be built, where the shell would only say "tsc: not found".
const { existsSync } = require('node:fs');

if (!existsSync('node_modules/typescript')) {
  // npm prepares a git dependency with a second npm, which inherits --global and so installs nothing into the clone.
  const fromGit = process.env._PACOTE_NO_PREPARE_ && process.env.npm_config_global === 'true';
  console.error(
    fromGit
      ? 'npm cannot build a package from git during a global install. Run "npm pack <git URL>", and install that file.'
      : 'The compiler is missing. Run "npm ci" first.',
  );
  process.exit(1);
}
