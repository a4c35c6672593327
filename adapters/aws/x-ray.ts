/**
 * The header that the SDK sends inside Lambda, which ours overrides. Runtimes that serve several
 * invocations at once keep it in a store, and the others in a variable.
 */
export function ambientXRayHeader(): string | undefined {
  const { awslambda } = globalThis as {
    awslambda?: { InvokeStore?: { getXRayTraceId?: () => string | undefined } };
  };
  return awslambda?.InvokeStore?.getXRayTraceId?.() ?? process.env._X_AMZN_TRACE_ID;
}
