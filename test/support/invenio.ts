// InvenioRDM as PyPI has it, a small site on top of it, and its two main pages with a stand-in for its API.
import fs from 'node:fs';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { visit } from './browser.js';
import { CACHE, environment, PYTHON, sh, tool } from './tools.js';

const REQUIREMENTS = ['invenio-app-rdm[opensearch2]==14.0.5', 'invenio-rdm-records==32.3.2'];

/** Its environment, installed once. */
export function invenioEnvironment() {
  const folder = path.join(CACHE, 'invenio');
  const stamp = path.join(folder, 'installed.txt');
  const wanted = [folder, PYTHON, ...REQUIREMENTS].join('\n');
  if (!fs.existsSync(stamp) || fs.readFileSync(stamp, 'utf8') !== wanted) {
    environment('tools');
    sh(PYTHON, ['-m', 'venv', '--clear', '--without-pip', folder]);
    sh(tool('uv'), ['pip', 'install', '--quiet', '--python', folder, ...REQUIREMENTS], {
      env: { ...process.env, UV_SYSTEM_CERTS: '1' },
    });
    fs.writeFileSync(stamp, wanted);
  }
  return { folder, packages: path.join(folder, 'lib', fs.readdirSync(path.join(folder, 'lib'))[0], 'site-packages') };
}

/** A theme, an overridden component, a template, a custom field, and a logo. */
export function siteFiles() {
  const example = 'invenio_theme/assets/semantic-ui/less/invenio_theme/theme.config.example';
  const theme = fs
    .readFileSync(path.join(invenioEnvironment().packages, example), 'utf8')
    .replace(/^@(?!transition)(\w+ *: *)'invenio'/gm, "@$1'rdm'")
    .replace("'invenio'", "'default'")
    .replace('themes/invenio/', 'themes/rdm/')
    .replace(/^@siteFolder.*/m, "@siteFolder: '../../less/site';\n@imagesFolder: '../../images';");
  const component = (text: string) => `import React from 'react';\nconst Own = () => <p>${text}</p>;\n`;
  return {
    'package.json': { dependencies: { replaywebpage: '2.4.6' }, overrides: { '@webrecorder/wabac': '2.26.5' } },
    'assets/less/theme.config': theme,
    'assets/less/site/globals/site.overrides': '.of-the-site { color: (#111 + #012); }\n',
    'assets/js/invenio_app_rdm/overridableRegistry/mapping.js': `${component('Overridden by the site')}export const overriddenComponents = { 'InvenioAppRdm.Deposit.TitlesField.container': Own };\n`,
    'assets/templates/InvenioAppRdm.Search/InvenioAppRdm.Search.Count.element.jsx': `${component('A template of the site')}export default Own;\n`,
    'assets/templates/custom_fields/Shelf.js': `${component('Loaded lazily')}export default Own;\n`,
    'static/images/own-logo.svg': '<svg xmlns="http://www.w3.org/2000/svg"/>',
  };
}

/** What `webpack[key]` gives a template, by key, as Invenio's own extension reads it. */
export function tagsOf(instance: string): Record<string, string> {
  const script = `import json, sys, flask, invenio_assets, flask_webpackext
app = flask.Flask("site", static_folder=sys.argv[1] + "/static")
invenio_assets.InvenioAssets(app)
tags = {}
with app.app_context():
    keys = [entry.name for entry in flask_webpackext.current_webpack.manifest]
for key in keys:
    with app.test_request_context():
        tags[key] = flask.render_template_string("{{ webpack[key] }}", key=key)
print(json.dumps(tags))`;
  return JSON.parse(sh(path.join(invenioEnvironment().folder, 'bin/python'), ['-c', script, instance]));
}

const HIT = {
  id: 'abc-1',
  metadata: { title: 'A found record' },
  versions: { index: 1 },
  parent: { communities: {} },
  links: {},
  ui: { creators: { creators: [{ person_or_org: { name: 'An institute', type: 'organizational' } }] } },
};
const SEARCH = {
  appId: 'InvenioAppRdm.Search',
  initialQueryState: { hiddenParams: null, layout: 'list', size: 10, sortBy: 'newest', page: 1, filters: [] },
  searchApi: { axios: { url: '/api/records', headers: {} }, invenio: { requestSerializer: 'InvenioRecordsResourcesRequestSerializer' } }, // prettier-ignore
  sortOptions: [{ sortBy: 'newest', text: 'Newest' }],
  aggs: [],
  layoutOptions: { listView: true, gridView: false },
  sortOrderDisabled: true,
  paginationOptions: { defaultValue: 10, resultsPerPage: [{ text: '10', value: 10 }], maxTotalResults: 10000 },
  defaultSortingOnEmptyQueryString: { sortBy: 'newest' },
};
const types = { type: [{ text: 'Other', value: 'other' }] };
const DEPOSIT = {
  'deposits-record': { metadata: {}, files: { enabled: true }, pids: {}, links: {}, status: 'draft', versions: {}, parent: { communities: {} }, access: { record: 'public', files: 'public' }, custom_fields: {}, ui: {} }, // prettier-ignore
  'deposits-record-files': { enabled: true, entries: [], links: {} },
  'deposits-record-locked-files': false,
  'deposits-record-restriction-grace-period': 30,
  'deposits-allow-record-restriction': false,
  'deposits-record-permissions': { can_manage_files: true, can_manage_record_access: true },
  'deposits-use-uppy-ui': false,
  'config-groups-enabled': false,
  'records-resources-allow-empty-files': true,
  'deposits-config': {
    createUrl: '/api/records',
    apiHeaders: {},
    default_locale: 'en',
    current_locale: 'en',
    pids: [],
    links: {},
    quota: { maxFiles: 10, maxStorage: 1e9 },
    autocomplete_names: 'search',
    default_transfer_type: 'L',
    enabled_transfer_types: ['L'],
    transfer_types: { LOCAL: 'L' },
    vocabularies: {
      resource_type: [{ id: 'dataset', type_name: 'Dataset', subtype_name: '', icon: 'table' }],
      ...Object.fromEntries(['titles', 'descriptions', 'dates'].map((name) => [name, types])),
      ...Object.fromEntries(['creators', 'contributors'].map((name) => [name, { role: [] }])),
      identifiers: { scheme: [], relations: [], resource_type: [] },
      related_identifiers: { scheme: [], relations: [], resource_type: [] },
      subjects: { limit_to: [{ text: 'All', value: 'all' }] },
    },
    custom_fields: {
      error_labels: {},
      vocabularies: [],
      ui: [{ section: 'Own', fields: [{ field: 'shelf', ui_widget: 'Shelf', props: {} }] }],
    },
  },
};
const EVERY_PAGE = ['theme.css', 'theme.js', 'base-theme-rdm.js', 'i18n_app.js', 'overridable-registry.js'];
export const PAGES = {
  search: {
    keys: [...EVERY_PAGE, 'invenio-app-rdm-search.js'],
    body: `<div id="header-search-bar" data-options='[{"key":"records","text":"All","value":"/search"}]'></div><div data-invenio-search-config='${JSON.stringify(SEARCH)}'></div>`,
    last: 'A found record',
  },
  deposit: {
    keys: [...EVERY_PAGE, 'invenio-app-rdm-deposit.js'],
    body: `${Object.entries(DEPOSIT)
      .map(([name, value]) => `<input type="hidden" name="${name}" value='${JSON.stringify(value)}'>`)
      .join('')}<div id="deposit-form"></div>`,
    last: 'Loaded lazily',
  },
};
const TYPES = { '.js': 'text/javascript', '.css': 'text/css', '.svg': 'image/svg+xml' };

/** Opens both pages in Chromium. For each: its DOM, what went wrong, and the files that it loaded. */
export async function drawPages(instance: string, tags = tagsOf(instance)) {
  let seen = { trouble: [] as string[], loaded: [] as string[] };
  const server = http.createServer((request, response) => {
    const name = decodeURIComponent(new URL(request.url, 'http://localhost').pathname);
    const [file, page] = [path.join(instance, name), PAGES[name.slice(1)]];
    if (page) {
      const head = [...new Set(page.keys.flatMap((key) => tags[key].split('\n')))].join('');
      const html = `<!doctype html><html lang="en"><meta charset="utf-8"><body data-invenio-config="{}"><main>${page.body}</main>${head}`;
      response.writeHead(200, { 'content-type': 'text/html' }).end(html);
    } else if (name.startsWith('/static/') && fs.existsSync(file)) {
      seen.loaded.push(file);
      response.writeHead(200, { 'content-type': TYPES[path.extname(name)] ?? '' }).end(fs.readFileSync(file));
    } else if (name.startsWith('/static/dist/')) {
      seen.trouble.push(`404 ${name}`);
      response.writeHead(404).end();
    } else {
      const hits = name === '/api/records' ? [HIT] : [];
      response.writeHead(200, { 'content-type': 'application/json' });
      response.end(JSON.stringify({ hits: { hits, total: hits.length }, aggregations: {} }));
    }
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  const site = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  try {
    return await visit('about:blank', async (page) => {
      page.on('pageerror', (error) => seen.trouble.push(error.message));
      await page.route(
        (url) => url.origin !== site && url.protocol.startsWith('http'),
        (route) => route.abort(),
      );
      const drawn = {};
      for (const [name, { last }] of Object.entries(PAGES)) {
        seen = { trouble: [], loaded: [] };
        await page.goto(`${site}/${name}`);
        await page
          .getByText(last)
          .waitFor({ state: 'attached', timeout: 30_000 })
          .catch(() => seen.trouble.push(`no "${last}"`));
        await page.waitForLoadState('networkidle');
        // The editor and the drop zones number their elements by time and by chance.
        const dom = (await page.innerHTML('main')).replace(/\b(tiny-react|[a-z-]+)_\d{8,}/g, '$1');
        drawn[name] = { ...seen, dom, jquery: await page.evaluate('typeof window.$.fn.dropdown') };
        if (process.env.SCREENSHOTS) await page.screenshot({ path: path.join(process.env.SCREENSHOTS, `${name}.png`) });
      }
      return drawn as Record<keyof typeof PAGES, typeof seen & { dom: string; jquery: string }>;
    });
  } finally {
    server.closeAllConnections();
    server.close();
  }
}
