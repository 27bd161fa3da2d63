// Libraries that Django and Flask pages often use, each as its own guide for bundlers has it.

export interface Library {
  /** Its npm packages. */
  npm: Record<string, string>;
  html?: string;
  /** Its module, which ends by setting `window.result`. */
  code: string;
  /** What the guide leaves out. The manual must have it. */
  extra?: string;
  files?: Record<string, string>;
  result: unknown;
}

/** Helpers that each page has. */
export const PRELUDE = `<script>
  const one = (selector) => document.querySelector(selector);
  const style = (selector, part) => getComputedStyle(one(selector), part);
  const when = async (check) => { while (!check()) await new Promise((go) => setTimeout(go, 20)); return check(); };
  const fontsOf = async (selector) => {
    const { fontWeight, fontFamily, content } = style(selector, '::before');
    return (await document.fonts.load(fontWeight + ' 16px ' + fontFamily, content[1])).length;
  };
</script>`;

const SELECT = '<select id=s><option>Oslo<option>Bergen</select>';

export const LIBRARIES: Record<string, Library> = {
  htmx: {
    npm: { 'htmx.org': '2.0.11' },
    html: '<div hx-get="/part.txt" hx-trigger=load></div>',
    code: "import 'htmx.org';\nwindow.result = when(() => one('div').textContent);",
    result: 'a part',
  },
  alpine: {
    npm: { alpinejs: '3.17.6' },
    html: '<button x-data="{ n: 1 }" @click="n++" x-text="n"></button>',
    code: `import Alpine from 'alpinejs';\nwindow.Alpine = Alpine;\nAlpine.start();
      one('button').click();\nwindow.result = when(() => one('button').textContent === '2');`,
    result: true,
  },
  bootstrap: {
    npm: { bootstrap: '5.3.9', '@popperjs/core': '2.11.8' },
    html: '<button class="btn btn-primary" data-bs-toggle=dropdown></button><ul class=dropdown-menu></ul>',
    files: { 'bootstrap.scss': '$primary: #010203;\n@import "bootstrap/scss/bootstrap";' },
    code: `import './bootstrap.scss';\nimport * as bootstrap from 'bootstrap';
      one('button').click();\nwindow.result = [style('ul').display, style(':root').getPropertyValue('--bs-primary')];`,
    result: ['block', '#010203'],
  },
  tailwind: {
    npm: { tailwindcss: '4.3.5' },
    html: '<h1 class="text-3xl font-bold underline"></h1>',
    files: { 'tailwind.css': '@import "tailwindcss";', 'hello.html': '<h1 class="text-3xl font-bold underline">' },
    code: "import './tailwind.css';\nwindow.result = style('h1').fontSize;",
    result: '30px',
  },
  chart: {
    npm: { 'chart.js': '4.6.3' },
    html: '<canvas></canvas>',
    code: `import Chart from 'chart.js/auto';
      const chart = new Chart(one('canvas'), { type: 'bar', data: { labels: ['a', 'b'], datasets: [{ data: [1, 2] }] } });
      window.result = when(() => chart.getDatasetMeta(0).data[1].height > 0);`,
    result: true,
  },
  codemirror: {
    npm: { codemirror: '6.0.2', '@codemirror/lang-python': '6.2.1' },
    code: `import { EditorView, basicSetup } from 'codemirror';\nimport { python } from '@codemirror/lang-python';
      new EditorView({ doc: 'def f(): pass', extensions: [basicSetup, python()], parent: document.body });
      window.result = when(() => one('.cm-line span')?.textContent);`,
    result: 'def',
  },
  tinymce: {
    npm: { tinymce: '8.11.1' },
    html: '<textarea>Hello</textarea>',
    code: `import tinymce from 'tinymce';
      import 'tinymce/icons/default/icons.min.js';
      import 'tinymce/themes/silver/theme.min.js';
      import 'tinymce/models/dom/model.min.js';
      import 'tinymce/skins/ui/oxide/skin.js';
      import 'tinymce/plugins/lists';
      import 'tinymce/skins/ui/oxide/content.js';
      import 'tinymce/skins/content/default/content.js';
      window.result = tinymce
        .init({ selector: 'textarea', license_key: 'gpl', plugins: 'lists', skin_url: 'default', content_css: 'default' })
        .then(([editor]) => [editor.getContent(), style('.tox-tinymce').display]);`,
    result: ['<p>Hello</p>', 'flex'],
  },
  leaflet: {
    npm: { leaflet: '1.9.4' },
    html: '<div id=map style="height: 180px"></div>',
    extra: `L.Marker.prototype.options.icon = L.icon({
  ...L.Icon.Default.prototype.options,
  iconUrl: require('leaflet/dist/images/marker-icon.png'),
  iconRetinaUrl: require('leaflet/dist/images/marker-icon-2x.png'),
  shadowUrl: require('leaflet/dist/images/marker-shadow.png'),
});`,
    code: `import L from 'leaflet';\nimport 'leaflet/dist/leaflet.css';\nEXTRA
      L.marker([51.5, -0.09]).addTo(L.map('map').setView([51.505, -0.09], 13));
      window.result = when(() => one('.leaflet-marker-icon').complete).then(() => one('.leaflet-marker-icon').naturalWidth);`,
    result: 25,
  },
  datatables: {
    npm: { 'datatables.net-dt': '3.1.6' },
    html: '<table id=t><thead><tr><th>n<tbody><tr><td>2<tr><td>1</table>',
    code: `import DataTable from 'datatables.net-dt';\nimport 'datatables.net-dt/css/dataTables.dataTables.css';
      new DataTable('#t');\nwindow.result = when(() => one('.dt-info')?.textContent);`,
    result: 'Showing 1 to 2 of 2 entries',
  },
  fontawesome: {
    npm: { '@fortawesome/fontawesome-free': '7.3.1' },
    html: '<i class="fa-solid fa-user"></i>',
    code: "import '@fortawesome/fontawesome-free/css/all.css';\nwindow.result = fontsOf('i');",
    result: 1,
  },
  'bootstrap-icons': {
    npm: { 'bootstrap-icons': '1.13.2' },
    html: '<i class="bi bi-alarm"></i>',
    files: { 'icons.scss': '@import "bootstrap-icons/font/bootstrap-icons";' },
    code: "import './icons.scss';\nwindow.result = fontsOf('i');",
    result: 1,
  },
  jquery: {
    npm: { jquery: '3.8.0' },
    code: "import $ from 'jquery';\nwindow.result = $.get('/part.txt').then((text) => $('<p>').text(text).html());",
    result: 'a part',
  },
  select2: {
    npm: { select2: '4.0.13' },
    html: SELECT,
    code: `import $ from 'jquery';\nimport 'select2';\nimport 'select2/dist/css/select2.css';
      $('#s').select2();\nwindow.result = one('.select2-selection__rendered').textContent;`,
    result: 'Oslo',
  },
  'tom-select': {
    npm: { 'tom-select': '2.7.0' },
    html: SELECT,
    code: `import TomSelect from 'tom-select';\nimport 'tom-select/dist/css/tom-select.css';
      new TomSelect('#s', {});\nwindow.result = [one('.ts-control .item').textContent, style('.ts-control').display];`,
    result: ['Oslo', 'flex'],
  },
  flatpickr: {
    npm: { flatpickr: '4.6.13' },
    html: '<input lang=de>',
    code: `import flatpickr from 'flatpickr';\nimport 'flatpickr/dist/flatpickr.css';
      import { German } from 'flatpickr/dist/l10n/de.js';
      flatpickr('input', { locale: German, dateFormat: 'F', defaultDate: new Date(2020, 9, 5) });
      window.result = one('input').value;`,
    result: 'Oktober',
  },
  sweetalert: {
    npm: { sweetalert2: '11.26.25' },
    code: `import Swal from 'sweetalert2';
      window.result = Swal.fire({ title: 'Sure?', didOpen: () => Swal.clickConfirm() }).then((answer) => answer.isConfirmed);`,
    result: true,
  },
  axios: {
    npm: { axios: '1.22.0' },
    code: "import axios from 'axios';\nwindow.result = axios.get('/part.txt').then(({ data }) => data);",
    result: 'a part',
  },
  stimulus: {
    npm: { '@hotwired/stimulus': '3.2.2' },
    html: '<p data-controller=hello></p>',
    code: `import { Application, Controller } from '@hotwired/stimulus';
      Application.start().register('hello', class extends Controller { connect() { this.element.textContent = 'Hello'; } });
      window.result = when(() => one('p').textContent);`,
    result: 'Hello',
  },
  turbo: {
    npm: { '@hotwired/turbo': '8.0.23' },
    html: '<p id=p></p>',
    code: `import * as Turbo from '@hotwired/turbo';
      Turbo.renderStreamMessage('<turbo-stream action=update target=p><template>new</template></turbo-stream>');
      window.result = when(() => one('p').textContent);`,
    result: 'new',
  },
  sortable: {
    npm: { sortablejs: '1.15.7' },
    html: '<ul><li data-id=a>a<li data-id=b>b</ul>',
    code: "import Sortable from 'sortablejs';\nSortable.create(one('ul')).sort(['b', 'a']);\nwindow.result = one('ul').textContent;",
    result: 'ba',
  },
  dropzone: {
    npm: { dropzone: '6.3.5' },
    html: '<form id=f class=dropzone action="/part.txt"></form>',
    code: `import { Dropzone } from 'dropzone';\nimport 'dropzone/dist/dropzone.css';
      const zone = new Dropzone('#f');
      window.result = new Promise((done) => zone.on('success', (file) => done(file.name)).addFile(new File(['x'], 'x.txt')));`,
    result: 'x.txt',
  },
  quill: {
    npm: { quill: '2.0.3' },
    html: '<div id=editor><p>Hello</p></div>',
    code: `import Quill from 'quill';\nimport 'quill/dist/quill.snow.css';
      window.result = [new Quill('#editor', { theme: 'snow' }).getText(), one('.ql-bold svg') !== null];`,
    result: ['Hello\n', true],
  },
  d3: {
    npm: { d3: '7.9.2' },
    code: `import * as d3 from 'd3';
      d3.select('body').append('svg').append('g').call(d3.axisBottom(d3.scaleLinear([0, 10], [0, 99])).ticks(2));
      window.result = one('svg').textContent;`,
    result: '0510',
  },
  highlight: {
    npm: { 'highlight.js': '11.12.0' },
    html: '<pre><code class=language-python>def f(): pass</code></pre>',
    code: `import hljs from 'highlight.js';\nimport 'highlight.js/styles/github.css';
      hljs.highlightAll();\nwindow.result = when(() => one('.hljs-keyword')).then(() => style('.hljs-keyword').color);`,
    result: 'rgb(215, 58, 73)',
  },
  fullcalendar: {
    npm: { fullcalendar: '6.1.22' },
    html: '<div></div>',
    code: `import { Calendar } from 'fullcalendar';
      new Calendar(one('div'), { initialView: 'dayGridMonth', initialDate: '2020-10-05' }).render();
      window.result = one('.fc-toolbar-title').textContent;`,
    result: 'October 2020',
  },
};
