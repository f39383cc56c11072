// The dashboard's frame, and the view that each address after `#` stands for.
import { html, render } from 'lit-html';
import { showComparison } from './compare-view.js';
import { showModel, showModels } from './models-view.js';
import { linkTo } from './parts.js';
import { showRun } from './run-view.js';
import { showRuns } from './runs-view.js';
import { Screen } from './screen.js';

function addressParts(): string[] {
  try {
    return location.hash.split('/').slice(1).map(decodeURIComponent);
  } catch {
    return [];
  }
}

function navigate(takesFocus: boolean): void {
  const [section, first, second] = addressParts();
  const inModels = section === 'models';
  render(
    html`<header>
        <strong>Fanfold</strong>
        <nav aria-label="Sections">
          <a href=${linkTo()} aria-current=${!inModels}>Runs</a>
          <a href=${linkTo('models')} aria-current=${inModels}>Models</a>
        </nav>
      </header>
      <div id="key"></div>
      <main></main>`,
    document.getElementById('app') as HTMLElement,
  );
  const screen = new Screen(document.querySelector('main') as HTMLElement, takesFocus);
  if (inModels && first) showModel(screen, first);
  else if (inModels) showModels(screen);
  else if (section === 'compare' && second) showComparison(screen, [first, second]);
  else if (section === 'runs' && first) showRun(screen, first);
  else showRuns(screen);
}

window.addEventListener('hashchange', () => navigate(true));
navigate(false);
