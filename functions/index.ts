// The entry point of Fanfold's own Functions app: `main` in package.json.
import { registerFunctions } from './register.js';

registerFunctions({ routePrefix: '' });
