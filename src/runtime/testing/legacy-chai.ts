// Tests written for calmjs met chai 2. This gives today's chai the behaviour that has gone since, and takes no word away.
type Chai = typeof import('chai');
type Method = (this: Chai.AssertionPrototype, ...args: unknown[]) => unknown;

/** They compared as JavaScript does, whatever the types. */
const COMPARISONS: [names: string[], holds: (value: number, bound: number, upper: number) => boolean][] = [
  [['above', 'gt', 'greaterThan'], (value, bound) => value > bound],
  [['least', 'gte'], (value, bound) => value >= bound],
  [['below', 'lt', 'lessThan'], (value, bound) => value < bound],
  [['most', 'lte'], (value, bound) => value <= bound],
  [['within'], (value, bound, upper) => value >= bound && value <= upper],
];

export function makeChaiLegacy(chai: Chai): void {
  const { Assertion, util, assert, expect } = chai;
  const subjectOf = (assertion: object): unknown => util.flag(assertion, 'object');
  const overwrite = (name: string, wrap: (inner: Method) => Method): void =>
    Assertion.overwriteMethod(name, wrap as never);
  const overwriteChainable = (names: string[], wrap: (inner: Method) => Method): void =>
    names.forEach((name) =>
      Assertion.overwriteChainableMethod(name, wrap as never, ((inner: Method) => inner) as never),
    );
  const decide = (assertion: Chai.AssertionPrototype, holds: boolean, claim: string): void =>
    assertion.assert(holds, `expected #{this} to ${claim}`, `expected #{this} to not ${claim}`, undefined);

  // An unknown word in a chain was no error.
  chai.config.useProxy = false;
  for (const [names, holds] of COMPARISONS) {
    for (const name of names) {
      overwrite(
        name,
        (inner) =>
          function (...args) {
            const values = [subjectOf(this), ...args.slice(0, name === 'within' ? 2 : 1)];
            if (util.flag(this, 'doLength') || values.every((value) => typeof value === 'number')) {
              return inner.apply(this, args);
            }
            const bounds = values.slice(1).map((value) => util.inspect(value));
            decide(this, holds(...(values as [number, number, number])), `be ${names[0]} ${bounds.join('..')}`);
          },
      );
    }
  }
  overwrite(
    'property',
    (inner) =>
      function (...args) {
        // `deep` meant that the name is a path, and a value of undefined meant any.
        const [name, value] = args;
        const deep = util.flag(this, 'deep') as boolean;
        if (deep && subjectOf(this) == null) return decide(this, false, `have a deep property ${util.inspect(name)}`);
        if (deep && typeof name === 'string' && /[.[]/.test(name)) util.flag(this, 'nested', true);
        return inner.apply(this, value === undefined && args.length === 2 ? [name] : args);
      },
  );
  overwriteChainable(
    ['include', 'includes', 'contain', 'contains'],
    (inner) =>
      function (...args) {
        const subject = subjectOf(this);
        if (!subject && subject !== '') return decide(this, false, `include ${util.inspect(args[0])}`);
        // Objects in a list were compared by value.
        if (Array.isArray(subject) && typeof args[0] === 'object') util.flag(this, 'deep', true);
        return inner.apply(this, args);
      },
  );
  overwriteChainable(
    ['a', 'an'],
    (inner) =>
      function (...args) {
        const isError = subjectOf(this) instanceof Error && String(args[0]).toLowerCase() === 'object';
        return isError ? decide(this, true, 'be an object') : inner.apply(this, args);
      },
  );
  const empty = (inner: Method): Method =>
    function () {
      // What has no length or keys was empty if it was falsy.
      const subject = subjectOf(this);
      return ['string', 'object'].includes(typeof subject) ? inner.call(this) : decide(this, !subject, 'be empty');
    };
  Assertion.overwriteProperty('empty', empty as never);

  const { doesNotThrow } = assert;
  Object.assign(assert, {
    deepProperty: assert.nestedProperty,
    notDeepProperty: (object: unknown, name: string, message?: string) =>
      void expect(object, message).to.not.have.deep.property(name),
    deepPropertyVal: (object: unknown, name: string, value: unknown, message?: string) =>
      void expect(object, message).to.have.deep.property(name, value),
    deepPropertyNotVal: assert.notNestedPropertyVal,
    propertyNotVal: assert.notPropertyVal,
    include: (list: unknown, item: unknown, message?: string) => void expect(list, message).to.include(item),
    // A string was the message to fail with, and not the only error that counts.
    doesNotThrow: (work: () => void, ...rest: [Error, string]) =>
      typeof rest[0] === 'string' ? void expect(work, rest[0]).to.not.throw() : doesNotThrow(work, ...rest),
  });
}
