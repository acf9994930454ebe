#!/usr/bin/env node
import { main } from './program/main';
import { screenerProgram } from './screener-program';

main(screenerProgram);
