// Stands in for the package color-cc, which mihawk installed and which the socket file of `mihawk init` imports.
export { Colors as ColorCC, Colors as default } from './tools/terminal.ts'
