import { describeConformance } from '../support/conformance';
import { fileEngine, fileSubject } from '../support/file-subject';

describeConformance('the example plugin', { engine: fileEngine, create: async () => fileSubject("-it's a disk") });
