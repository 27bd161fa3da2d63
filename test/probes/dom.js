// Tests that must pass alike in Chromium and in Node's DOM.
const formOf = (innerHTML) => Object.assign(document.createElement('form'), { innerHTML });
const post = (body) => new Request('/upload', { method: 'POST', body });
const event = (target, name) => new Promise((resolve) => target.addEventListener(name, resolve, { once: true }));

describe('bodies', () => {
  it('fetch can be stubbed before anything has used the page', async () => {
    const stub = sinon.stub(window, 'fetch').resolves('stubbed');
    const answer = await fetch('/x');
    stub.restore();
    expect(answer).to.equal('stubbed');
  });

  it('a form with a file goes into a request, and comes out again', async () => {
    const data = new FormData(formOf('<input name="city" value="Oslo">'));
    data.append('notes', new File(['ø'], 'notes.txt', { type: 'text/plain' }));
    expect(await post(data).text()).to.match(/Oslo[^]*filename="notes.txt"[^]*ø/);
    const back = await post(data).formData();
    const file = back.get('notes');
    expect([back instanceof FormData, file instanceof File]).to.eql([true, true]);
    expect([back.get('city'), file.name, await file.text()]).to.eql(['Oslo', 'notes.txt', 'ø']);
  });

  it('a blob goes into a response with its type, and comes out as one that FileReader takes', async () => {
    const response = new Response(new Blob([new Uint8Array([0, 255])], { type: 'image/png' }));
    expect([response.headers.get('content-type'), response.clone() instanceof Response]).to.eql(['image/png', true]);
    const reader = new FileReader();
    reader.readAsDataURL(await response.blob());
    await event(reader, 'load');
    expect(reader.result).to.equal('data:image/png;base64,AP8=');
  });

  it('a blob has a stream and a URL', async () => {
    expect(await new Response(new Blob(['a,b']).stream()).text()).to.equal('a,b');
    const url = URL.createObjectURL(new File(['c'], 'c.txt'));
    expect(await (await fetch(url)).text()).to.equal('c');
    URL.revokeObjectURL(url);
  });

  it('search parameters come from a form, and go into a request', async () => {
    const parameters = new URLSearchParams(new FormData(formOf('<input name="q" value="a b">')));
    expect(await post(parameters).text()).to.equal('q=a+b');
  });

  it('a signal aborts a request', async () => {
    const controller = new AbortController();
    const request = new Request('data:,x', { signal: controller.signal });
    controller.abort();
    expect(request.signal.aborted).to.equal(true);
    expect(await fetch('data:,x', { signal: controller.signal }).catch(({ name }) => name)).to.equal('AbortError');
  });
});

describe('URLs', () => {
  it('are relative to the page, and may be objects', () => {
    const url = new URL('/a?b=1', location);
    const link = Object.assign(document.createElement('a'), { href: url });
    const redirect = Response.redirect('/a?b=1').headers.get('location');
    const all = [new Request('/a?b=1').url, new Request(url).url, new Request(new Request(url)).url, link.href, redirect];
    expect(all).to.eql(Array(5).fill(`${location.origin}/a?b=1`));
    new XMLHttpRequest().open('GET', url);
  });

  it("lead to the bundle's own files", async () => {
    const { instance } = await WebAssembly.instantiateStreaming(fetch(new URL('./add.wasm', import.meta.url)));
    expect([instance.exports.add(1, 2), (await import('./add.wasm')).add(2, 2)]).to.eql([3, 4]);
  });

  it('history moves under fake timers', async () => {
    const clock = sinon.useFakeTimers();
    try {
      history.pushState({ n: 1 }, '', new URL('#one', location));
      history.pushState({ n: 2 }, '', '#two');
      history.back();
      expect([(await event(window, 'popstate')).state, location.hash]).to.eql([{ n: 1 }, '#one']);
    } finally {
      clock.restore();
    }
  });
});

describe('elements', () => {
  it("a form's controls are its properties", () => {
    const form = formOf('<input name="name"><input id="city"><input type="radio" name="r"><input type="radio" name="r" value="b" checked>');
    expect([form.name.tagName, form.city.tagName, form.r.value, form.other, form.method]).to.eql(['INPUT', 'INPUT', 'b', undefined, 'get']);
    form.name.remove();
    form.name = 'mine';
    expect([form.name, form.getAttribute('name'), form.elements.length]).to.eql(['mine', 'mine', 3]);
    const submit = sinon.stub(HTMLFormElement.prototype, 'submit');
    form.submit();
    submit.restore();
    expect(submit.callCount).to.equal(1);
  });

  it('an XPath expression needs only its node, as htmx has it', () => {
    const found = new XPathEvaluator().createExpression('.//*[@*[starts-with(name(), "hx-on")]]').evaluate(formOf('<p></p><b hx-on:click="x"></b>'));
    expect(found.iterateNext().tagName).to.equal('B');
  });

  it('a dialog opens and closes', async () => {
    const dialog = document.body.appendChild(document.createElement('dialog'));
    dialog.showModal();
    expect(dialog.open).to.equal(true);
    dialog.close('yes');
    await event(dialog, 'close');
    expect([dialog.open, dialog.returnValue]).to.eql([false, 'yes']);
  });

  it('innerText, CSS.escape and requestIdleCallback are there', async () => {
    const box = Object.assign(document.createElement('p'), { innerText: 'a<\nb' });
    expect([box.innerHTML, box.innerText]).to.eql(['a&lt;<br>b', 'a<b']);
    expect(['1 a.b', '-', '-2é'].map(CSS.escape)).to.eql(['\\31 \\ a\\.b', '\\-', '-\\32 é']);
    await new Promise((resolve) => requestIdleCallback(resolve, { timeout: 50 }));
  });
});
