// The build serves this package as xterm.js.
export * from '@xterm/xterm';
