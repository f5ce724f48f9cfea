/** The bundled browser code. `scripts/build-worker.ts` makes this module. Each path holds a hash of its text. */
declare module "console:assets" {
  export const script: { path: string; text: string };
  export const styles: { path: string; text: string };
}
