/** How much a seeded test tries: a sample in `npm test`, and all of it in `npm run test:thorough`. */
export function effort(quick, thorough) {
  return process.env.TIERSCALE_THOROUGH ? thorough : quick;
}
