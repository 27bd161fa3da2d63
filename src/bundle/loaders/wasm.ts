// A WebAssembly module as an ES module that holds its bytes. The bundlers' own support fetches a file.
import { messageOf, WheelpackError } from '../../support/messages/errors.js';
import { groupBy } from '../../support/values/collections.js';
import { literal } from '../../support/values/js-literal.js';
import { defineLoader } from '../engine/compilation-state.js';

export const raw = true;
export default defineLoader<Buffer>(async (input) => {
  const compiled = await WebAssembly.compile(new Uint8Array(input)).catch((error: unknown) => {
    throw new WheelpackError('compile', {
      message: `This WebAssembly cannot be read. ${messageOf(error)}`,
      hint: "If it is newer than this Node, instantiate it yourself from new URL('./NAME.wasm', import.meta.url).",
    });
  });
  const imports = [...groupBy(WebAssembly.Module.imports(compiled), ({ module }) => module)];
  const given = imports.map(
    ([request, wanted], index) =>
      `${literal(request)}: { ${wanted.map(({ name }) => `${literal(name)}: from${index}[${literal(name)}]`).join(', ')} }`,
  );
  return [
    ...imports.map(([request], index) => `import * as from${index} from ${literal(request)};`),
    `var text = atob("${input.toString('base64')}"), bytes = new Uint8Array(text.length);`,
    'for (var at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);',
    `var made = (await WebAssembly.instantiate(bytes, { ${given.join(', ')} })).instance.exports;`,
    ...WebAssembly.Module.exports(compiled).map(
      ({ name }, index) => `var own${index} = made[${literal(name)}]; export { own${index} as ${literal(name)} };`,
    ),
  ].join('\n');
});
