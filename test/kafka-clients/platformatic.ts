// The version of Platformatic's client that is under test. PLATFORMATIC=platformatic-2 chooses the second.
export const platformatic = await import(process.env.PLATFORMATIC || '@platformatic/kafka');
