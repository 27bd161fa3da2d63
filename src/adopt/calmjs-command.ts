export async function runCalmjsCommand(
  args: readonly string[],
  run: (args: readonly string[]) => Promise<void>,
): Promise<void> {
  await run(args);
}
