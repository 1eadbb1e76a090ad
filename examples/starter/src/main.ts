import { Bean, bootstrap, Configuration, EnableAutoConfiguration, Profile } from 'inversify-scheduling';

// The heartbeat comes from a dependency in package.json.
// Try `-- --heartbeat.timestamps=true`, `-- --profiles.active=loud` or `-- --debug=true`.
@EnableAutoConfiguration()
@Configuration()
class App {
  @Bean('heartbeat.message')
  @Profile('loud')
  message(): string {
    return 'STILL ALIVE';
  }
}

await bootstrap(App);
