import { inject, injectable } from 'inversify';
import {
  Bean,
  ConditionalOnMissingBean,
  ConditionalOnProperty,
  Configuration,
  ConfigurationProperties,
  EnableScheduling,
  Scheduled,
} from 'inversify-scheduling';

/** Filled from `heartbeat.*`. Each default gives the type of its key. */
@ConfigurationProperties('heartbeat')
class HeartbeatProperties {
  message = 'still alive';
  timestamps = false;
}

@injectable()
class Heartbeat {
  constructor(
    @inject('heartbeat.message') private readonly message: string,
    @inject(HeartbeatProperties) private readonly properties: HeartbeatProperties,
  ) {}

  @Scheduled({ fixedRate: '$<heartbeat.rate:1s>' })
  beat(): void {
    console.log(this.properties.timestamps ? `${new Date().toISOString()} ${this.message}` : this.message);
  }
}

/** This package's package.json names this file. A published starter names the compiled one. */
@ConditionalOnProperty('heartbeat.enabled', { matchIfMissing: true })
@EnableScheduling()
@Configuration({ components: [Heartbeat, HeartbeatProperties] })
export class HeartbeatConfiguration {
  @Bean('heartbeat.message', { inject: [HeartbeatProperties] })
  @ConditionalOnMissingBean()
  defaultMessage({ message }: HeartbeatProperties): string {
    return message;
  }
}
