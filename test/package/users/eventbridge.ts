import { current } from 'trace-carrier';
import { extract, inject } from 'trace-carrier/eventbridge';

const entry = inject(current(), { Source: 'shop', Detail: '{}' }, { writeDetail: true });
export const header: string | undefined = entry.TraceHeader;

export const traceId = extract({ 'detail-type': 'order', detail: {} })?.traceId;
