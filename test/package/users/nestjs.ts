import type { DynamicModule } from '@nestjs/common';
import { TraceCarrierModule } from 'trace-carrier/nestjs';

export const module: Pick<DynamicModule, 'global'> = TraceCarrierModule.forRoot({
  mode: 'restart',
});
