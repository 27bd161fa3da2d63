import { mount } from 'example/package/deadlines';
import './site.css';

for (const node of document.querySelectorAll('[data-deadlines]')) mount(node, JSON.parse(node.dataset.deadlines));
