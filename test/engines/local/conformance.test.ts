import { describeConformance } from '../../support/conformance';
import { directorySubject } from '../directory/subject';

describeConformance('local', { engine: 'local', create: async () => directorySubject() });
