// A reporter for Jest, which passes its results on as ours.
import util = require('node:util');
import ask = require('./ask.cjs');
import type { TestError, TestResult } from '../../../runtime/testing/protocol.js' with { 'resolution-mode': 'import' };

interface FileResult {
  readonly testFilePath: string;
  readonly testExecError?: { readonly message?: string; readonly stack?: string };
  readonly failureMessage?: string | null;
  readonly coverage?: object;
  readonly console?: readonly { readonly message: string }[];
  readonly testResults: readonly {
    readonly ancestorTitles: readonly string[];
    readonly title: string;
    readonly status: string;
    readonly duration?: number | null;
    readonly failureMessages: readonly string[];
  }[];
}

function errorOf(text: string): TestError {
  const stack = util.stripVTControlCharacters(text);
  return {
    message: stack
      .replace(/\n\s+at [^]*/, '')
      .replace(/^Error: /, '')
      .trim(),
    stack,
  };
}

export = class {
  onTestResult(
    _test: unknown,
    { testFilePath: file, testExecError, failureMessage, console: logs, testResults, coverage }: FileResult,
  ): void {
    for (const { message } of logs ?? []) process.stdout.write(`${message}\n`);
    const results = testResults.map(({ ancestorTitles, title, status, duration, failureMessages }): TestResult => {
      const state = status === 'passed' || status === 'failed' ? status : 'skipped';
      const error = state === 'failed' ? errorOf(failureMessages[0] ?? '') : undefined;
      return { file, suites: ancestorTitles, title, state, duration: duration ?? 0, error };
    });
    if (testExecError) {
      const text = (failureMessage ?? testExecError.message ?? '').replace(/^.*Test suite failed to run.*\s+/, '');
      const title = results.length > 0 ? 'runs to the end' : 'does not load';
      results.push({
        file,
        suites: [file],
        title,
        state: 'failed',
        duration: 0,
        error: errorOf(text.replace(/^ {4}(?! *at )/gm, '')),
      });
    }
    if (coverage) ask('counted', coverage);
    ask('results', results);
  }

  onRunComplete(): void {
    ask('done');
  }
};
