import { mount } from './deadlines';

describe('the deadline list', () => {
  let container: HTMLElement;

  beforeEach(() => {
    container = document.body.appendChild(document.createElement('div'));
    const deadlines = [
      { title: 'Release', due: '2030-03-10' },
      { title: 'Changelog', due: '2030-02-27' },
    ];
    mount(container, deadlines, new Date(2030, 2, 1));
  });
  afterEach(() => container.remove());

  it('puts the soonest first', () => {
    expect([...container.querySelectorAll('label')].map((label) => label.textContent)).to.deep.equal([
      'Changelog',
      'Release',
    ]);
  });

  it('marks what is overdue', () => {
    expect(container.querySelector('.overdue time')?.textContent).to.equal('2 days overdue');
  });

  it('counts down as boxes are ticked', () => {
    container.querySelector('input')?.click();
    expect(container.querySelector('[role=status]')?.textContent).to.equal('1 of 2 to do');
  });
});
