// The assertion and stubbing libraries, as globals and as imports.
import * as chai from 'chai';
import { globals } from './framework.js';
import { makeChaiLegacy } from './legacy-chai.js';
import { makeSinonLegacy } from './legacy-sinon.js';
import type { Host, TestPlan } from './protocol.js';

/** This file is bundled, and the bundler runs what `require` names only when it is called. */
declare function require(id: string): unknown;

function lazyGlobal(name: string, create: () => unknown): void {
  const settle = (value: unknown): unknown => (
    Object.defineProperty(globals, name, { value, writable: true, configurable: true }),
    value
  );
  Object.defineProperty(globals, name, { configurable: true, get: () => settle(create()), set: settle });
}

/** A pinned version is used as it is. */
export function installLibraries(
  { framework, legacy }: TestPlan,
  pinned: readonly string[],
): (id: string, host: Host) => unknown {
  let sinon: unknown;
  const getSinon = (): unknown => {
    const loaded = require('sinon') as { default?: object };
    const modern = (loaded.default ?? loaded) as import('sinon').SinonStatic;
    return (sinon ??=
      legacy && !pinned.includes('sinon')
        ? makeSinonLegacy(modern, () => require('nise') as typeof import('nise'))
        : modern);
  };
  if (legacy && !pinned.includes('chai')) makeChaiLegacy(chai);
  Object.assign(globals, { chai, assert: chai.assert }, framework === 'mocha' && { expect: chai.expect });
  if (legacy) Object.defineProperty(globals, 'should', { value: chai.should(), writable: true, configurable: true });
  lazyGlobal('sinon', getSinon);

  return (id, host) => {
    const name = id.replace(/^node:/, '');
    if (name === 'chai') return chai;
    if (name === 'sinon') return getSinon();
    if (name === 'expect') return globals.expect;
    if (name === 'mocha') return globals;
    if (host.builtin) return host.builtin(id);
    if (name === 'assert' || name === 'assert/strict') return nodeAssert();
    throw new Error(`"${id}" is part of Node, and this test is running in a browser.`);
  };
}

/** Node's `assert` for a browser: chai's has most of it under the same names. */
function nodeAssert(): unknown {
  const { assert } = chai;
  const rejects = async (promise: Promise<unknown> | (() => Promise<unknown>), expected?: RegExp): Promise<void> => {
    const outcome = await (typeof promise === 'function' ? promise() : promise).then(
      () => assert.fail('Missing expected rejection.'),
      (error: unknown) => ({ error }),
    );
    if (expected) {
      assert.throws(() => {
        throw outcome.error;
      }, expected);
    }
  };
  const ok = (value: unknown, message?: string): void => assert.ok(value, message);
  return Object.assign(ok, assert, {
    strict: ok,
    rejects,
    notDeepStrictEqual: assert.notDeepEqual,
    doesNotMatch: assert.notMatch,
  });
}
