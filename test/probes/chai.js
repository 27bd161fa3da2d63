// Tries chai 2's vocabulary on everyday values, and prints the assertions that hold.
it('chai', function () {
  this.timeout(0);
  var subjects = [
    'undefined', 'null', 'true', '0', '1', '5', 'NaN', '""', '"5"', '"abc"', '[]', '[1, 2]', '[{ a: 1 }]', '[[1]]', '{}',
    '{ a: 1 }', '{ a: undefined }', '{ a: { b: 1 }, c: [1] }', '{ length: 2 }', 'Object.create({ a: 1 })', 'new Date(5)',
    '/a/', 'new Error("abc")', 'function () {}', 'function () { throw new TypeError("abc"); }',
    'function () { throw "abc"; }', '(function () { return arguments; })(1, 2)', 'new String("abc")',
  ];
  var chains = [
    'be.ok', 'be.true', 'be.false', 'be.null', 'be.undefined', 'exist', 'be.empty', 'be.arguments', 'be.a("object")',
    'be.a("string")', 'be.an("array")', 'be.a("function")', 'be.a("number")', 'be.a("null")', 'equal(1)', 'eql(0)',
    'eql({ a: 1 })', 'deep.equal([1, 2])', 'eql(new Date(5))', 'eql(NaN)', 'eql({})', 'eql(/a/)', 'be.above(1)',
    'be.below(5)', 'be.at.least(5)', 'be.at.most(1)', 'be.within(0, 5)', 'be.gt("1")', 'be.lessThan(new Date(9))',
    'be.closeTo(5, 1)', 'be.instanceof(Object)', 'have.length(2)', 'have.lengthOf(0)', 'have.length.above(1)',
    'have.length.within(1, 2)', 'include(1)', 'include("a")', 'contain({ a: 1 })', 'include([1])', 'have.string("b")',
    'match(/a/)', 'have.property("a")', 'have.property("a", 1)', 'have.property("a", undefined)', 'have.property(0)',
    'have.property("length")', 'have.deep.property("a.b", 1)', 'have.deep.property("c[0]")', 'have.deep.property("[0].a")',
    'have.property("a").that.equals(1)', 'have.deep.property("a").that.equals({ b: 1 })', 'have.ownProperty("a")',
    'have.keys("a")', 'have.keys(["a", "c"])', 'contain.keys("a")', 'have.any.keys("a", "z")', 'have.all.keys({ a: 2 })',
    'have.members([2, 1])', 'have.members([1, 2, 2])', 'include.members([1])', 'deep.include.members([{ a: 1 }])', 'throw()', 'throw(TypeError)',
    'throw("b")', 'throw(/z/)', 'throw(Error, /a/)', 'respondTo("push")', 'satisfy(Boolean)', 'be.noSuchWord',
  ];
  var asserts = [
    'ok(x)', 'notOk(x)', 'equal(x, 5)', 'notEqual(x, 5)', 'strictEqual(x, 5)', 'deepEqual(x, { a: 1 })',
    'notDeepEqual(x, {})', 'isAbove(x, 1)', 'isBelow(x, 5)', 'isObject(x)', 'isNotObject(x)', 'isFunction(x)',
    'isArray(x)', 'isString(x)', 'isNumber(x)', 'isDefined(x)', 'typeOf(x, "object")', 'include(x, "a")',
    'include(x, { a: 1 })', 'notInclude(x, 1)', 'notInclude(x, { a: 1 })', 'match(x, /a/)', 'notMatch(x, /a/)', 'property(x, "a")',
    'notProperty(x, "a")', 'deepProperty(x, "a.b")', 'notDeepProperty(x, "a.b")', 'propertyVal(x, "a", 1)',
    'propertyNotVal(x, "a", 2)', 'deepPropertyVal(x, "a.b", 1)', 'deepPropertyNotVal(x, "a.b", 2)', 'lengthOf(x, 2)',
    'throws(x)', 'throws(x, "abc")', 'Throw(x, TypeError)', 'doesNotThrow(x)', 'doesNotThrow(x, "why")', 'operator(x, "<", 5)',
    'closeTo(x, 5, 1)', 'sameMembers(x, [2, 1])', 'includeMembers(x, [1])', 'ifError(x)',
  ];
  var statements = asserts.map(function (call) {
    return 'assert.' + call;
  });
  chains.forEach(function (chain) {
    statements.push('expect(x).to.' + chain, 'expect(x).to.not.' + chain);
  });

  var seen = {};
  statements.forEach(function (statement) {
    subjects.forEach(function (subject) {
      try {
        new Function('var x = ' + subject + '; ' + statement)();
        seen[statement + ' with ' + subject] = true;
      } catch (error) {
        // It does not hold.
      }
    });
  });
  console.log('SEEN ' + JSON.stringify(seen));
});
