// node embed.js OUTPUT (FOLDER | NAME=PATH)...
// Writes the table of gateway/clients/web/files.h.

import { createHash } from 'node:crypto';
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { brotliCompressSync, gzipSync } from 'node:zlib';

const PAGE = 'index.html';
const NOTHING = Buffer.alloc(0);

/** @param {string} source @returns {[name: string, content: Buffer][]} */
function read(source) {
  const [, name, path] = /^([^/=]+)=(.+)$/.exec(source) ?? [];

  if (name && path) return [[name, readFileSync(path)]];
  return readdirSync(source).filter((one) => /\.(html|css|js|svg|woff2)$/.test(one)).sort()
    .map((one) => [one, readFileSync(`${source}/${one}`)]);
}

/** @param {Buffer} bytes */
function span(bytes) {
  return `{(const uint8_t *)"${bytes.toString('hex').replace(/../g, '\\x$&')}", ${bytes.length}}`;
}

/** The gateway edits the page as it sends it, and a font is compressed already.
 * @param {string} name @param {Buffer} plain */
function row(name, plain) {
  const packed = [gzipSync, brotliCompressSync].map((compress) =>
    name === PAGE || name.endsWith('.woff2') ? NOTHING : compress(plain));

  return `    {"${name}", ${[plain, ...packed].map(span).join(', ')}},\n`;
}

const [, , output = '', ...sources] = process.argv;
const files = sources.flatMap(read);
const digest = createHash('sha256');

for (const [name, content] of files) digest.update(name).update(content);
const version = digest.digest('hex').slice(0, 12);
const rows = files.map(([name, content]) => row(name, name !== PAGE ? content
  : Buffer.from(content.toString().replace(/ (href|src)="/g, `$&${version}/`))));

writeFileSync(output, `#include "gateway/clients/web/files.h"

const char web_version[] = "${version}";

const struct web_file web_files[] = {
${rows.join('')}    {.name = NULL},
};
`);
