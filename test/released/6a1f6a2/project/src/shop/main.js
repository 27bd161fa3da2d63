/* global duration */
import { total } from 'basket';
import host from 'host';
import note from './note.tpl';
import './main.css';

export const facts = [total([1, 2]), note, process.env.API, duration('1s'), host.name];
