#!/usr/bin/env node
import '../system/packed';
import { main } from './program/main';
import { screenerProgram } from './screener-program';

main(screenerProgram);
