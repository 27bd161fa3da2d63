// A thread that ends the test process once its parent is gone, even while a test spins in an endless loop.
const parent = process.ppid;
setInterval(() => {
  if (process.ppid !== parent) process.kill(process.pid, 'SIGKILL');
}, 200);
