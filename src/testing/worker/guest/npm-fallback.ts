// Preloaded: lets a runner's own code and its configuration import the npm packages that lie in our build folder.
import { register } from 'node:module';

register('./import-hooks.js', import.meta.url, { data: { npmOnly: true } });
