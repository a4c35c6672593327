// Loaded before the clock starts, so that neither side pays for starting Node's module loader.
