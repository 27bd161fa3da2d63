// mocha loads a reporter with `require`. This one hands the runner to main.ts, which mocha loads as its only spec.
export = function WheelpackReporter(runner: unknown): void {
  (process as NodeJS.EventEmitter).emit('wheelpack:runner', runner);
};
