// A project whose front end is built by a script of its own.
import { project, type BACKENDS } from './packages.js';
import { Workspace, type Files } from './workspace.js';

/** What a build script starts with. It counts its runs beside the project, and like webpack leaves a right file alone. */
export const PRELUDE = `const fs = require('fs'), path = require('path');
const root = path.resolve(__dirname, '..');
fs.appendFileSync(path.join(root, '../runs'), 'x');
const source = fs.readFileSync(path.join(__dirname, 'main.js'), 'utf8');
const hash = require('crypto').createHash('md5').update(source).digest('hex').slice(0, 12);
function emit(name, text = source) {
  const file = path.join(root, name);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  if (!fs.existsSync(file) || fs.readFileSync(file, 'utf8') !== text) fs.writeFileSync(file, text);
}
`;

export const STATIC = 'src/shop/static';
export const [WHEEL, SDIST] = ['dist/shop-1.0-py3-none-any.whl', 'dist/shop-1.0.tar.gz'];
export const says = (word: string) => ({ 'web/main.js': `globalThis.said = "${word}";` });

interface Choices {
  backend?: keyof typeof BACKENDS;
  /** The rest of its build script. */
  build?: string;
  /** After the keys of its own-build table. */
  toml?: string;
  files?: Files;
}

export function ownShop({ backend = 'hatchling', build, toml = '', files }: Choices = {}) {
  const table = `requires-python = ">=3.8"\n\n[tool.wheelpack.own-build]\nfolder = "web"\n${toml}\n`;
  return new Workspace({
    ...project('shop', { 'static/by-hand.css': 'p { color: red }' }, { backend, declared: false, toml: table }),
    '.gitignore': `node_modules/\n.wheelpack/\ndist/\n*.egg-info/\n/${STATIC}/*.js\n`,
    'web/package.json': { scripts: { build: 'node build.js' } },
    'web/build.js': PRELUDE + (build ?? `emit('${STATIC}/app.js');`),
    ...says('first'),
    ...files,
  });
}

export const runsOf = (ws: Workspace) => (ws.has('../runs') ? ws.read('../runs').length : 0);

export function commit(ws: Workspace) {
  return ws.exec('sh', [
    '-ec',
    'git init -q; git add .; git -c user.name=a -c user.email=a@example.com commit -qm all',
  ]);
}
