// An application that has installed the package needs none of this.
import { fileURLToPath } from 'node:url';

export default {
  turbopack: { root: fileURLToPath(new URL('../../..', import.meta.url)) },
  // `npm run typecheck` checks the library's source, which this build bundles.
  typescript: { ignoreBuildErrors: true },
};
