// Python's own zipfile, tarfile and installer, as a second opinion on our archives.
import { parse } from 'smol-toml';
import { PYTHON, tool } from './tools.js';
import type { Files, Workspace } from './workspace.js';

/** Members are stored, not compressed, so that a test can damage them. Shell scripts are executable. */
export async function makeWheel(ws: Workspace, name: string, members: Files) {
  const distInfo = Object.keys(members)
    .find((member) => member.endsWith('/METADATA'))
    ?.replace('METADATA', 'WHEEL');
  const all = {
    ...members,
    ...(distInfo && { [distInfo]: 'Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n' }),
  };
  const script = `import json, sys, zipfile
with zipfile.ZipFile(sys.argv[1], "w") as archive:
    for name, text in json.loads(sys.argv[2]).items():
        info = zipfile.ZipInfo(name)
        info.external_attr = (0o100755 if name.endswith(".sh") else 0o100644) << 16
        archive.writestr(info, text if isinstance(text, str) else json.dumps(text))`;
  await ws.exec(PYTHON, ['-c', script, name, JSON.stringify(all)]);
}

export async function membersOf(ws: Workspace, archive: string): Promise<string[]> {
  const script =
    'import json, sys, tarfile, zipfile; f = sys.argv[1]; print(json.dumps(zipfile.ZipFile(f).namelist() if f.endswith(".whl") else tarfile.open(f).getnames()))';
  return JSON.parse(await ws.exec(PYTHON, ['-c', script, archive]));
}

/** Installs a wheel into `installed/`, checking every line of its RECORD, and lists the files. */
export async function validateRecord(ws: Workspace, file: string) {
  ws.remove('installed');
  await ws.exec(tool('python'), [
    '-m',
    'installer',
    '--validate-record',
    'all',
    '--no-compile-bytecode',
    '--destdir',
    ws.path('installed'),
    file,
  ]);
  return ws.list('installed');
}

/**
 * Puts sdist.tar.gz and published.whl beside the workspace. pip would build an sdist just to read its metadata, so uv is
 * asked only where the files are.
 */
export async function download(ws: Workspace, requirement: string) {
  ws.write({ '../wanted.txt': requirement });
  const flags = ['--no-deps', '--python', PYTHON, '--python-version', '3.13', '--format', 'pylock.toml'];
  const [{ sdist, wheels }] = parse(await ws.exec(tool('uv'), ['pip', 'compile', ...flags, 'wanted.txt'], '..'))
    .packages as { sdist: { url: string }; wheels: { url: string }[] }[];
  const get = 'import sys, urllib.request; urllib.request.urlretrieve(*sys.argv[1:])';
  await ws.exec(PYTHON, ['-c', get, sdist.url, '../sdist.tar.gz']);
  await ws.exec(PYTHON, ['-c', get, wheels[0].url, '../published.whl']);
}

/** The size of each file but the metadata. */
export async function sizesIn(ws: Workspace, wheel: string): Promise<Record<string, number>> {
  const script = `import json, sys, zipfile
print(json.dumps({f.filename: f.file_size for f in zipfile.ZipFile(sys.argv[1]).infolist() if ".dist-info/" not in f.filename}))`;
  return JSON.parse(await ws.exec(PYTHON, ['-c', script, wheel]));
}
