// Uses sinon 1 in its documented ways, and prints what comes of each.
function send(url, method) {
  var request = new XMLHttpRequest();
  request.open(method || 'GET', url);
  request.send();
  return request;
}

function withServer(create, use) {
  var server = create();
  try {
    return use(server);
  } finally {
    server.restore();
  }
}

function withClock(args, use) {
  var clock = sinon.useFakeTimers.apply(sinon, args);
  try {
    return use(clock);
  } finally {
    clock.restore();
  }
}

function target() {
  return { n: 1, f: function () { return 1; }, g: function () { return 2; } };
}

function plainServer() {
  return sinon.fakeServer.create();
}

var probes = {
  'a stub with a function': function () {
    var o = target(), stub = sinon.stub(o, 'f', function (a) { return a + this.n; });
    return [o.f(2), stub.calledWith(2), (stub.restore(), o.f())];
  },
  'a stub of a value': function () {
    var o = target(), sandbox = sinon.sandbox.create();
    sandbox.stub(o, 'n', 7);
    return [o.n, (sandbox.restore(), o.n)];
  },
  'a stub of an object': function () {
    var o = sinon.stub(target());
    o.f.returns(3);
    o.f();
    o.f.reset();
    return [o.f.callCount, o.f(), o.g()];
  },
  'a stub instance': function () {
    function A() {}
    A.prototype.f = function () {};
    var a = sinon.createStubInstance(A);
    a.f.returns(3);
    a.f.reset();
    return [a instanceof A, a.f()];
  },
  reset: function () {
    var stub = sinon.stub().returns(1), one = stub.withArgs(1).returns(2), spy = sinon.spy();
    stub(1);
    spy();
    one.reset();
    stub.reset();
    return [spy.reset() === spy, spy.callCount, one.callCount, stub(), stub(1), (stub.resetBehavior(), stub())];
  },
  behaviours: function () {
    var stub = sinon.stub(), heard = [];
    stub.onFirstCall().returns(1).onSecondCall().yields(5);
    stub.returnsArg(0);
    return [stub(), void stub(heard.push.bind(heard)), stub(9), heard];
  },
  'the result of yielding': function () {
    return sinon.stub().yields()(function () { return 1; }) === undefined;
  },
  'an argument that is not there': function () {
    return sinon.stub().returnsArg(1)(0) === undefined;
  },
  'the last behaviour': function () {
    return [sinon.stub().returnsArg(0).returns(2)(1), sinon.stub().returns(2).returnsArg(0)(1)];
  },
  throws: function () {
    var stub = sinon.stub().throws('TypeError');
    try {
      stub();
    } catch (error) {
      return [error.name, stub.threw('TypeError')];
    }
  },
  matchers: function () {
    var spy = sinon.spy();
    spy({ a: 1, b: [2] }, 'text');
    return [spy.calledWithMatch({ a: 1 }), spy.calledWith(sinon.match.has('b'), sinon.match(/ex/)), spy.calledWith({ a: 1 }), spy.printf('%c')];
  },
  mocks: function () {
    var o = target(), mock = sinon.mock(o);
    mock.expects('f').once().withArgs(1).returns(4);
    return [o.f(1), mock.verify(), o.f()];
  },
  helpers: function () {
    var o = target();
    sinon.stub(o, 'f');
    sinon.restore(o);
    return [o.f(), sinon.deepEqual({ a: [1] }, { a: [1] }), sinon.deepEqual(1, 2), sinon.extend({ a: 1 }, { b: 2 })];
  },
  'a collection': function () {
    var o = target();
    sinon.collection.stub(o, 'f').returns(3);
    return [o.f(), (sinon.collection.restore(), o.f())];
  },
  'a sandbox with a configuration': function () {
    var into = {}, sandbox = sinon.sandbox.create({ injectInto: into, properties: ['spy', 'clock', 'server', 'requests'], useFakeTimers: true, useFakeServer: true });
    send('/a');
    var seen = [Object.keys(into).sort(), Date.now(), into.requests.length, sandbox.server.requests.length];
    sandbox.restore();
    return seen;
  },
  'a sandbox with requests': function () {
    var real = XMLHttpRequest, sandbox = sinon.sandbox.create();
    sandbox.useFakeXMLHttpRequest();
    var faked = XMLHttpRequest !== real;
    sandbox.verifyAndRestore();
    return [faked, XMLHttpRequest === real];
  },
  'sinon.test': function () {
    var o = target(), seen = [];
    sinon.test(function () {
      this.stub(o, 'f').returns(3);
      send('/a');
      seen.push(o.f(), this.requests.length, Date.now());
    }).call({});
    return [seen, o.f()];
  },
  'sinon.test verifies mocks': function () {
    try {
      sinon.test(function () { this.mock(target()).expects('f').once(); }).call({});
    } catch (error) {
      return error.name;
    }
  },
  'sinon.test waits for done': function () {
    var o = target(), finish;
    sinon.test(function (done) {
      this.stub(o, 'f').returns(3);
      finish = done;
    }).call({}, function () {});
    return [o.f(), (finish(), o.f())];
  },
  'sinon.config': function () {
    var now;
    sinon.config = { useFakeTimers: false };
    sinon.test(function () { now = Date.now(); }).call({});
    delete sinon.config;
    return now > 0;
  },
  timers: function () {
    return withClock([1000], function (clock) {
      var heard = [], repeating = setInterval(function () { heard.push(Date.now()); }, 400);
      setImmediate(function () { heard.push('at once'); });
      clock.tick('00:01');
      clearInterval(repeating);
      return [heard, clock.now, +new Date()];
    });
  },
  'some timers': function () {
    var real = setTimeout;
    return withClock([5, 'Date'], function () { return [Date.now(), setTimeout === real]; });
  },
  'timers, twice over': function () {
    var real = setTimeout;
    return [withClock([1], function () { return withClock([2], function () { return Date.now(); }); }), setTimeout === real];
  },
  'a setImmediate polyfill added late': function () {
    var before = window.setImmediate, polyfill = (window.setImmediate = function (work) { return setTimeout(work, 0); });
    try {
      var ran = withClock([], function (clock) {
        var spy = sinon.spy();
        setImmediate(spy);
        clock.tick(0);
        return spy.callCount;
      });
      return [ran, window.setImmediate === polyfill];
    } finally {
      if (before) window.setImmediate = before;
      else delete window.setImmediate;
    }
  },
  'a route with groups': function () {
    return withServer(plainServer, function (server) {
      server.respondWith('GET', /\/item\/(\d+)/, function (request, id) { request.respond(201, { 'X-A': 'b' }, id); });
      var found = send('/item/7'), posted = send('/item/7', 'POST');
      server.respond();
      return [found.status, found.responseText, found.getResponseHeader('x-a'), posted.status];
    });
  },
  'the later route': function () {
    return withServer(plainServer, function (server) {
      server.respondWith('/a', 'first');
      server.respondWith('/a', 'second');
      var request = send('/a');
      server.respond();
      return request.responseText;
    });
  },
  'a request by hand': function () {
    return withServer(function () { return sinon.useFakeXMLHttpRequest(); }, function (fake) {
      var made = [], states = [];
      fake.onCreate = function (request) { made.push(request); };
      var request = new XMLHttpRequest();
      request.onreadystatechange = function () { states.push(request.readyState); };
      request.onload = function () { states.push('load'); };
      request.open('POST', '/a');
      request.setRequestHeader('X-A', 'b');
      request.send('body');
      made[0].respond(500, { 'Content-Type': 'application/json' }, '{}');
      return [made[0].requestBody, made[0].requestHeaders, request.statusText, states.slice(-4)];
    });
  },
  'the states of a request that is sent': function () {
    return withServer(plainServer, function () {
      var states = [], request = new XMLHttpRequest();
      request.onreadystatechange = function () { states.push(request.readyState); };
      request.open('GET', '/a');
      request.send();
      return states;
    });
  },
  'a server that answers by itself': function () {
    return withClock([], function (clock) {
      return withServer(function () { return sinon.fakeServer.create({ autoRespond: true }); }, function (server) {
        server.respondWith('hello');
        var request = send('/a');
        return [request.status, (clock.tick(10), request.responseText)];
      });
    });
  },
};

var servers = {
  fakeServer: plainServer,
  fakeServerWithClock: function () { return sinon.fakeServerWithClock.create(); },
  useFakeServer: function () { return sinon.sandbox.create().useFakeServer(); },
};
var urls = [
  '/find?q=1', '/find', '/find/', '/FIND', '/c++', '/a:b', '/axyz', '/a/*', '/a/b', '/(x)', '/{x}', '/a[0]=1', '/a.b', '/aXb',
  '/a%20b', '/a#b', 'relative', 'http://example.test:8000/a?b=c:1/', '//example.test:80/a', '',
];
Object.keys(servers).forEach(function (kind) {
  urls.forEach(function (route) {
    probes[kind + ' for "' + route + '"'] = function () {
      return withServer(servers[kind], function (server) {
        server.respondWith('GET', route, function (request) { request.respond(200, {}, String(arguments.length)); });
        var requests = urls.concat(location.origin + '/find?q=1').map(function (url) { return send(url); });
        server.respond(route + '!', 'unused');
        return requests.map(function (request) { return request.status + request.responseText; }).join();
      });
    };
  });
});

it('sinon', function () {
  this.timeout(0);
  var seen = {};
  Object.keys(probes).forEach(function (name) {
    try {
      seen[name] = probes[name]();
    } catch (error) {
      seen[name] = 'threw ' + error.message;
    }
  });
  console.log('SEEN ' + JSON.stringify(seen));
});
