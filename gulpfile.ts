import gulp from 'gulp';
import { Wheelpack } from 'gulp-wheelpack';

gulp.registry(
  new Wheelpack({
    packages: ['example.package'],
    project: ['examples/example.package', 'examples/example.base'],
  }),
);
