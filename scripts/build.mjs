import { readdirSync, rmSync } from 'node:fs';

rmSync('dist', { recursive: true, force: true });
for (const part of readdirSync('scripts/build')) await import(`./build/${part}`);
