// Python's own zipfile, tarfile and installer, as a second opinion on our archives.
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
