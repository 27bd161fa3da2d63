import { daysUntil, inWords } from './distance';

describe('distance', () => {
  it('counts calendar days, whatever the hour', () => {
    expect(daysUntil('2030-03-02', new Date(2030, 2, 1, 23, 59))).to.equal(1);
  });

  it('puts days into words', () => {
    expect([-2, -1, 0, 1, 5].map(inWords)).to.deep.equal([
      '2 days overdue',
      '1 day overdue',
      'today',
      'tomorrow',
      'in 5 days',
    ]);
  });
});
