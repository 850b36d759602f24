<!-- Invented readings in the form of an MC Link export, with only the elements that masscal reads. -->
<WeightSetCalibrationExport>
  <WeightSetCalibration StartDate="02.03.2026" EndDate="03.03.2026" CertificateNumber="EXAMPLE-1">
    <TestWeightSet SerialNumber="T-1">
      <TestWeightCalibrations>
        <TestWeightCalibrationAsReturned Class="F1">
          <Nominal>200</Nominal><NominalUnit>g</NominalUnit><WeightID></WeightID>
          <Density>8400</Density><DensityUnit>kg/m3</DensityUnit>
          <DensityUncertainty>85</DensityUncertainty><DensityUncertaintyUnit>kg/m3</DensityUncertaintyUnit>
          <AlloyOrMaterial>Brass</AlloyOrMaterial>
          <MassComparator>A</MassComparator><ReferenceWeight>a</ReferenceWeight>
          <ConventionalMassCorrectionUnrounded>0,350</ConventionalMassCorrectionUnrounded>
          <ConventionalMassCorrectionUnit>mg</ConventionalMassCorrectionUnit>
          <ExpandedMassUncertainty>0,072</ExpandedMassUncertainty><ExpandedMassUncertaintyUnit>mg</ExpandedMassUncertaintyUnit>
          <AirTemperature>21,0</AirTemperature><AirTemperatureUnit>°C</AirTemperatureUnit>
          <AirPressure>955,0</AirPressure><AirPressureUnit>hPa</AirPressureUnit>
          <Humidity>45</Humidity><HumidityUnit>%</HumidityUnit>
          <MeasurementReadings>
            <WeightReading SeriesIndex="1" ProcessStepIndex="1" WeightReading="0,00" WeightReadingUnit="mg" Step="A" />
            <WeightReading SeriesIndex="1" ProcessStepIndex="1" WeightReading="0,31" WeightReadingUnit="mg" Step="B" />
            <WeightReading SeriesIndex="1" ProcessStepIndex="1" WeightReading="0,33" WeightReadingUnit="mg" Step="B" />
            <WeightReading SeriesIndex="1" ProcessStepIndex="1" WeightReading="0,02" WeightReadingUnit="mg" Step="A" />
            <WeightReading SeriesIndex="2" ProcessStepIndex="1" WeightReading="0,00" WeightReadingUnit="mg" Step="A" />
            <WeightReading SeriesIndex="2" ProcessStepIndex="1" WeightReading="0,28" WeightReadingUnit="mg" Step="B" />
            <WeightReading SeriesIndex="2" ProcessStepIndex="1" WeightReading="0,29" WeightReadingUnit="mg" Step="B" />
            <WeightReading SeriesIndex="2" ProcessStepIndex="1" WeightReading="-0,01" WeightReadingUnit="mg" Step="A" />
          </MeasurementReadings>
        </TestWeightCalibrationAsReturned>
        <TestWeightCalibrationAsReturned Class="F1">
          <Nominal>100</Nominal><NominalUnit>g</NominalUnit><WeightID></WeightID>
          <Density>8400</Density><DensityUnit>kg/m3</DensityUnit>
          <DensityUncertainty>85</DensityUncertainty><DensityUncertaintyUnit>kg/m3</DensityUncertaintyUnit>
          <AlloyOrMaterial>Brass</AlloyOrMaterial>
          <MassComparator>A</MassComparator><ReferenceWeight>b</ReferenceWeight>
          <ConventionalMassCorrectionUnrounded>-0,130</ConventionalMassCorrectionUnrounded>
          <ConventionalMassCorrectionUnit>mg</ConventionalMassCorrectionUnit>
          <ExpandedMassUncertainty>0,050</ExpandedMassUncertainty><ExpandedMassUncertaintyUnit>mg</ExpandedMassUncertaintyUnit>
          <AirTemperature>21,0</AirTemperature><AirTemperatureUnit>°C</AirTemperatureUnit>
          <AirPressure>955,0</AirPressure><AirPressureUnit>hPa</AirPressureUnit>
          <Humidity>45</Humidity><HumidityUnit>%</HumidityUnit>
          <MeasurementReadings>
            <WeightReading SeriesIndex="1" ProcessStepIndex="1" WeightReading="0,00" WeightReadingUnit="mg" Step="A" />
            <WeightReading SeriesIndex="1" ProcessStepIndex="1" WeightReading="-0,11" WeightReadingUnit="mg" Step="B" />
            <WeightReading SeriesIndex="1" ProcessStepIndex="1" WeightReading="-0,10" WeightReadingUnit="mg" Step="B" />
            <WeightReading SeriesIndex="1" ProcessStepIndex="1" WeightReading="0,01" WeightReadingUnit="mg" Step="A" />
          </MeasurementReadings>
        </TestWeightCalibrationAsReturned>
        <TestWeightCalibrationAsFound Class="F1">
          <Nominal>200</Nominal><NominalUnit>g</NominalUnit><WeightID></WeightID>
          <Density>8400</Density><DensityUnit>kg/m3</DensityUnit>
          <DensityUncertainty>85</DensityUncertainty><DensityUncertaintyUnit>kg/m3</DensityUncertaintyUnit>
          <AlloyOrMaterial>Brass</AlloyOrMaterial>
          <MassComparator>A</MassComparator><ReferenceWeight>a</ReferenceWeight>
          <ConventionalMassCorrectionUnrounded>-1,370</ConventionalMassCorrectionUnrounded>
          <ConventionalMassCorrectionUnit>mg</ConventionalMassCorrectionUnit>
          <ExpandedMassUncertainty>0,072</ExpandedMassUncertainty><ExpandedMassUncertaintyUnit>mg</ExpandedMassUncertaintyUnit>
          <AirTemperature>21,0</AirTemperature><AirTemperatureUnit>°C</AirTemperatureUnit>
          <AirPressure>955,0</AirPressure><AirPressureUnit>hPa</AirPressureUnit>
          <Humidity>45</Humidity><HumidityUnit>%</HumidityUnit>
          <MeasurementReadings>
            <WeightReading SeriesIndex="1" ProcessStepIndex="1" WeightReading="0,00" WeightReadingUnit="mg" Step="A" />
            <WeightReading SeriesIndex="1" ProcessStepIndex="1" WeightReading="-1,42" WeightReadingUnit="mg" Step="B" />
            <WeightReading SeriesIndex="1" ProcessStepIndex="1" WeightReading="-1,40" WeightReadingUnit="mg" Step="B" />
            <WeightReading SeriesIndex="1" ProcessStepIndex="1" WeightReading="0,02" WeightReadingUnit="mg" Step="A" />
          </MeasurementReadings>
        </TestWeightCalibrationAsFound>
      </TestWeightCalibrations>
    </TestWeightSet>
    <ReferenceWeightSets>
      <ReferenceWeightSet SerialNumber="R-1" LastCalibrationDate="12.01.2026" />
    </ReferenceWeightSets>
    <ReferenceWeights>
      <ReferenceWeight Index="a" SerialNumber="R-1" NominalWeight="200" NominalWeightUnit="g" Class="E2"
        Density="8000" DensityUnit="kg/m3" DensityUncertainty="15" DensityUncertaintyUnit="kg/m3"
        ConventionalMassError="0,05" ConventionalMassErrorUnit="mg" CertificateNumber="R-1/2026"
        ExpandedMassErrorUncertainty="0,06" ExpandedMassErrorUncertaintyUnit="mg"
        AirDensityAtCalibration="1,19" AirDensityAtCalibrationUnit="kg/m3" />
      <ReferenceWeight Index="b" SerialNumber="R-1" NominalWeight="100" NominalWeightUnit="g" Class="E2"
        Density="8000" DensityUnit="kg/m3" DensityUncertainty="15" DensityUncertaintyUnit="kg/m3"
        ConventionalMassError="-0,02" ConventionalMassErrorUnit="mg" CertificateNumber="R-1/2026"
        ExpandedMassErrorUncertainty="0,03" ExpandedMassErrorUncertaintyUnit="mg"
        AirDensityAtCalibration="1,19" AirDensityAtCalibrationUnit="kg/m3" />
    </ReferenceWeights>
    <MassComparators>
      <MassComparator Index="A" Model="Comparator" SerialNumber="C-1" />
    </MassComparators>
  </WeightSetCalibration>
</WeightSetCalibrationExport>
