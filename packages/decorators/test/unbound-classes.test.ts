import { expect, test } from '@jest/globals';
import { Container } from 'inversify';
import { Bean, ConditionalOnProperty, Configuration, EnableScheduling, Profile, Scheduled } from '../../index.js';
import { start } from './application.js';

const every = { fixedRate: '1h' };

class Base {
  @Scheduled(every) run() {}
}
class Listed extends Base {}
class OtherBase {
  @Scheduled(every) run() {}
}
class Forgotten extends OtherBase {
  @Scheduled(every) more() {}
}
class Lazy {
  @Scheduled(every) run() {}
}
class Made {
  @Scheduled(every) run() {}
}
@Profile('prod')
class OnlyInProduction {
  @Scheduled(every) run() {}
}
class InModule {
  @Scheduled(every) run() {}
}
class OptionalBean {
  @Scheduled(every) run() {}
}
@ConditionalOnProperty('extras.enabled')
@Configuration({ components: [InModule] })
class Extras {}

@EnableScheduling()
@Configuration({ components: [Listed, OnlyInProduction], imports: [Extras] })
class App {
  @Bean() made() {
    return new Made();
  }
  @Bean(OptionalBean) @Profile('prod') optional() {
    return new OptionalBean();
  }
}

test('one line at start names the classes that no binding provides, and no others', async () => {
  const container = new Container();
  container.bind('lazy').toDynamicValue(() => new Lazy());
  const { log } = await start(App, { container });
  expect(log.info).toEqual([expect.stringMatching(/^Not scheduled.* of Lazy, Forgotten\. List the class/)]);
});

test('nothing is said once every class is bound', async () => {
  const container = new Container();
  for (const type of [Lazy, Forgotten]) container.bind(type).toSelf();
  expect((await start(App, { container })).log.info).toEqual([]);
});
