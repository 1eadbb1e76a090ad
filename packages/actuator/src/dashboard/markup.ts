/** The body of the page. The script fills it in. */
export const MARKUP = `
<div class="top">
  <header>
    <h1>Tasks</h1>
    <span id="health" class="badge" role="status" hidden></span>
    <span id="live" class="muted">Connecting…</span>
  </header>
  <p id="offline" class="offline" role="alert" hidden></p>
</div>
<noscript><p class="offline">This page needs JavaScript.</p></noscript>

<form id="sign-in" class="card" hidden>
  <h2>Sign in</h2>
  <label for="token">Token</label>
  <input id="token" type="password" autocomplete="off" required aria-describedby="refused">
  <p id="refused" class="bad" role="alert"></p>
  <button class="primary">Open the dashboard</button>
  <p class="muted">The actuator's bearer token. It is kept in this tab only.</p>
</form>

<main id="main" hidden>
  <ul id="faults" class="faults" aria-label="Health checks that are not up"></ul>
  <div id="filters" class="filters" role="group" aria-label="Show"></div>
  <section id="pools" class="pools" aria-label="Pools"></section>
  <section class="card" aria-label="Tasks">
    <div class="tools">
      <input id="search" type="search" placeholder="Search by name ( / )" aria-label="Search by name" autocomplete="off">
      <label>Timeline <select id="span">
        <option value="60000">± 1 min</option>
        <option value="900000">± 15 min</option>
        <option value="3600000">± 1 h</option>
        <option value="86400000">± 24 h</option>
        <option value="604800000">± 7 d</option>
      </select></label>
      <label>Times <select id="zone"><option value="local">Local</option><option value="utc">UTC</option></select></label>
    </div>
    <table tabindex="-1" aria-label="Tasks, failing ones first">
      <thead><tr>
        <th scope="col">Task</th><th scope="col">State</th><th scope="col">Last run</th><th scope="col">Next run</th>
        <th scope="col">Durations</th>
        <th scope="col" aria-label="Timeline"><div class="axis"><span id="from"></span><span>now</span><span id="to"></span></div></th>
      </tr></thead>
      <tbody id="rows"></tbody>
    </table>
    <p id="empty" class="empty muted" hidden></p>
    <nav class="tools" aria-label="Pages">
      <span id="range" class="muted" role="status"></span>
      <span class="legend muted" aria-hidden="true"><i class="success"></i>succeeded<i class="failure"></i>failed<i class="coming"></i>coming<i class="unknown"></i>older runs</span>
      <button id="previous">Previous</button><button id="next">Next</button>
    </nav>
  </section>
</main>

<dialog id="panel" tabindex="-1" aria-labelledby="panel-name">
  <div class="top">
    <header><h2 id="panel-name"></h2><button id="close" autofocus>Close</button></header>
    <p id="panel-offline" class="offline" role="alert" hidden></p>
  </div>
  <div class="content">
    <p><span id="panel-state"></span> <span id="panel-words"></span></p>
    <div class="controls">
      <button id="run" class="primary">Run now</button><button id="pause">Pause</button><button id="resume">Resume</button>
    </div>
    <form id="reschedule" class="controls">
      <select id="kind" aria-label="Kind of schedule">
        <option value="cron">Cron</option><option value="fixedRate">Fixed rate</option><option value="fixedDelay">Fixed delay</option><option value="rrule">Rule</option>
      </select>
      <input id="value" aria-label="New schedule" required autocomplete="off" autocapitalize="off" spellcheck="false">
      <button id="apply">Reschedule</button>
    </form>
    <p id="result" role="status"></p>
    <h3>Coming runs</h3>
    <ol id="coming"></ol>
    <h3>History</h3>
    <p id="counts" class="muted"></p>
    <p id="history-fault" class="bad"></p>
    <ol id="history"></ol>
  </div>
</dialog>
`;
