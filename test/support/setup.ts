import { configure } from 'wirestruct';
import { COMPILED } from './engine.js';

configure({ compile: COMPILED });
