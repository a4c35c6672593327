// The entry point is CommonJS, as that of most Nest applications is.
import('./main.mjs');
