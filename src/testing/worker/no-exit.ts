/** Takes the place of `process.exit` where tests run. */
export function refuseToExit(code?: number | string | null): never {
  throw new Error(`process.exit(${code ?? ''}) was called, which would have ended the run early.`);
}
