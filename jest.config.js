module.exports = {
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  transform: { '\\.ts$': ['@swc/jest', { jsc: { target: 'es2022', parser: { syntax: 'typescript' } } }] },
  testSequencer: '<rootDir>/test/support/sequencer.js',
  testTimeout: 120_000,
  // Most suites wait for other processes, so more workers than cores still pays.
  maxWorkers: 3,
};
